import type { Declared, WorkspaceValues } from '../model/declared.js';
import type { Diagnostic } from '../model/diagnostic.js';
import { foldFindings } from '../model/loops.js';
import type { Redactor } from '../model/redactor.js';
import { expandAws, namesLookup } from './aws-settings.js';
import { Expander, type Scope, valueOf } from './expander.js';
import { requestGateway } from './gateway-settings.js';
import { ItemExpansion } from './item-expansion.js';

/** Expands a workspace's connection settings. Its `vars` are plain values and stay as they are. */
export async function expandWorkspace(
  declared: Declared<WorkspaceValues>,
  configPath: string,
  scope: Scope,
  redactor: Redactor,
): Promise<{ values: WorkspaceValues; diagnostics: Diagnostic[] }> {
  const {
    vars: _vars,
    sources: _,
    aws: _aws,
    headers: _headers,
    clientCert: _cert,
    clientKey: _key,
    ...connection
  } = declared.values;
  const around = { expander: new Expander(scope), redactor, findings: [] };
  const item = new ItemExpansion({ ...declared, values: connection }, configPath, around, 'token');
  const gateway = requestGateway(declared, configPath, around);
  await around.expander.ready();

  const token = connection.token === undefined ? undefined : item.pieces(connection.token, ['token']);
  if (token?.every(({ origin }) => origin === 'text')) {
    item.warn('literal-secret', 'The token is written out, so git holds it. Use a reference such as $__env{NAME}.', [
      'token',
    ]);
  }
  if (namesLookup(connection.amg?.region)) {
    item.fail('misplaced-reference', 'amg.region cannot come from a file or a store. Use a variable.', [
      'amg',
      'region',
    ]);
  }
  const amg = connection.amg && {
    workspaceId: item.text('amg', 'workspaceId') ?? '',
    region: item.text('amg', 'region') || undefined,
    serviceAccount: item.text('amg', 'serviceAccount') ?? '',
  };
  const values = {
    url: item.text('url'),
    token: token && valueOf(token),
    caCert: item.text('caCert'),
    orgId: connection.orgId,
    amg,
    ...gateway(),
  };
  return { values, diagnostics: [...expandAws(declared, scope).diagnostics, ...foldFindings(around.findings)] };
}
