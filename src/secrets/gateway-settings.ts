import type { Declared, WorkspaceValues } from '../model/declared.js';
import { isSecretLookingKey } from '../model/embedded-secrets.js';
import { findHeaderProblems } from '../model/gateway-headers.js';
import { isPem } from '../model/tls.js';
import { valueOf } from './expander.js';
import { ItemExpansion, type Surroundings } from './item-expansion.js';
import { isWrittenAsPath } from './secret-variables.js';

type GatewayValues = Pick<WorkspaceValues, 'headers' | 'clientCert' | 'clientKey'>;

/** Asks for what a workspace's gateway settings refer to. Call the result once the expander is ready. */
export function requestGateway(
  declared: Declared<WorkspaceValues>,
  configPath: string,
  around: Surroundings,
): () => GatewayValues {
  const { headers, clientCert, clientKey } = declared.values;
  const itemOf = (key: keyof GatewayValues, isSecret: boolean) =>
    new ItemExpansion(
      { ...declared, values: { [key]: declared.values[key] ?? null } },
      configPath,
      around,
      isSecret ? key : '',
    );
  const headerItem = itemOf('headers', true);
  const certItem = itemOf('clientCert', !isWrittenAsPath(clientCert ?? ''));
  const keyItem = itemOf('clientKey', !isWrittenAsPath(clientKey ?? ''));

  const warnOfLiteral = (item: typeof keyItem, what: string, path: string[]) =>
    item.warn('literal-secret', `${what} is written out, so git holds it. Use a reference such as $__env{NAME}.`, path);

  const expandHeaders = (given: Record<string, string>) => {
    const entries = Object.entries(given).map(([name, text]) => {
      const pieces = headerItem.pieces(text, ['headers', name]);
      if (isSecretLookingKey(name) && pieces.every(({ origin }) => origin === 'text')) {
        warnOfLiteral(headerItem, "This header's value", ['headers', name]);
      }
      return [name, valueOf(pieces)] as const;
    });
    for (const [name, why] of findHeaderProblems(Object.fromEntries(entries))) {
      headerItem.fail('bad-header', why, ['headers', name]);
    }
    return Object.fromEntries(entries.map(([name, value = '']) => [name, value]));
  };

  return () => {
    if ((clientCert === undefined) !== (clientKey === undefined)) {
      const [given, missing] = clientKey === undefined ? ['clientCert', 'clientKey'] : ['clientKey', 'clientCert'];
      certItem.fail('bad-client-cert', `${given} needs ${missing} beside it. Both may name the same file.`, [given]);
    }
    if (clientKey !== undefined && isPem(clientKey) && !clientKey.includes('$')) {
      warnOfLiteral(keyItem, 'The client key', ['clientKey']);
    }
    return {
      headers: headers && expandHeaders(headers),
      clientCert: clientCert && valueOf(certItem.pieces(clientCert, ['clientCert'])),
      clientKey: clientKey && valueOf(keyItem.pieces(clientKey, ['clientKey'])),
    };
  };
}
