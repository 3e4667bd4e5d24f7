// What happens on Grafana's side: people who edit in the UI, and a server that repeats what it is sent.
import type { Sandbox } from '../../../src/sandbox/index.js';
import { ENCODINGS } from '../../secrets/canaries.js';
import { isWrite } from '../../support/cli.js';
import type { Command, UiEdit } from './histories.js';

/** No edit copies a canary to a new field, where nothing could know it for a secret. */
export function editInUi(sandbox: Sandbox, { source, how }: UiEdit) {
  const org = sandbox.org();
  const row = org.all().filter(({ uid }) => uid !== 'holder')[source];
  if (!row) return;
  if (how === 'remove') return org.remove(row.uid);
  if (how === 'use by uid' || how === 'use by name') {
    const datasource = how === 'use by uid' ? { uid: row.uid } : row.name;
    return org.addDashboard({ uid: `d${source}`, title: 'Board', panels: [{ id: 1, type: 'stat', datasource }] });
  }
  const { list = [], tags = [] } = row.jsonData;
  if (how === 'reverse lists') for (const items of [list, tags]) items.reverse();
  if (how === 'prepend items') Object.assign(row.jsonData, { list: [{ url: 'new' }, ...list], tags: ['new', ...tags] });
  org.put({ ...row, name: how === 'rename' ? `${row.name} (old)` : row.name, version: row.version + 1 });
}

function textsIn(value: unknown): string[] {
  if (typeof value === 'object' && value !== null) return Object.values(value).flatMap(textsIn);
  return typeof value === 'string' ? [value] : [];
}

/**
 * Refuses writes, and fails health checks and queries, with a message that holds each canary in the request, or in the
 * settings of the source that is asked. Backends are never called.
 */
export function echoing(sandbox: Sandbox, { echo, rollback }: Command, canaries: readonly string[]) {
  let writes = 0;
  sandbox.intercept((request) => {
    const { path, body } = request;
    const isBackend = /\/health$|\/proxy\/|\/ds\/query/.test(path) && path !== '/api/health';
    const isRefused = isWrite(request) && ++writes > (echo?.after ?? Infinity);
    if (!isBackend && !isRefused) return undefined;
    // Only what passed before the apply is rolled back.
    if (rollback && writes === 0 && path.endsWith('/health'))
      return { kind: 'reply', status: 200, body: { status: 'OK' } };

    const asked = sandbox
      .org()
      .all()
      .find(({ uid }) => isBackend && path.includes(`/${uid}/`));
    const said = textsIn([path, body, asked && { ...asked, secureJsonData: {} }])
      .filter((text) => canaries.some((canary) => text.includes(canary)))
      .map((text) => ENCODINGS[echo?.encoding ?? 'plain'](text));
    const message = echo ? `Cannot use ${said.join(' or ')}` : 'It is down.';
    const answer = path.includes('/ds/query') ? { results: { A: { error: message } } } : { status: 'ERROR', message };
    return { kind: 'reply', status: isBackend ? 400 : echo.status, body: answer };
  });
}
