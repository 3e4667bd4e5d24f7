// Grafana 11 is not simulated. Its recordings are held against 12.4, the next version that is.
import { describe, expect, it } from 'vitest';
import { type Body, connect } from '../contract/http.js';
import { openSandbox, source, SOURCES } from './helpers.js';
import { corpus, readRecordings, replaySources, shapeOf } from './replay.js';

const recordings = readRecordings('more-recordings');
const withSources = recordings.filter(({ file, kind }) => kind === 'true-recording' || /workspace|settings/.test(file));
const GENERATED = new Set(['id', 'resourceVersion', 'creationTimestamp', 'grafana.app/deprecatedInternalID']);

function exchangesOf(file: string, path = '/') {
  const all = recordings.find((recording) => recording.file.includes(file))?.exchanges ?? [];
  const found = all.filter((exchange) => exchange.path.startsWith(path));
  if (found.length === 0) throw new Error(`No recording named ${file} has ${path}.`);
  return found;
}

/** The sandbox has no folders, and makes up its own ids, times and user. */
function comparable(body: Body): Body {
  if (Array.isArray(body)) return body.map(comparable);
  const copy = shapeOf(body, GENERATED);
  if (copy.metadata?.uid) {
    copy.metadata.uid = typeof copy.metadata.uid;
    copy.metadata.annotations['grafana.app/createdBy'] &&= 'someone';
  }
  return Object.fromEntries(Object.entries(copy).filter(([key]) => !key.startsWith('folder')));
}

/** A sandbox that holds every dashboard which the recorded searches list, but for `except`. */
async function openWithHits(file: string, grafanaVersion: '12.4' | '13', except?: string) {
  const opened = await openSandbox({ grafanaVersion });
  const hits = exchangesOf(file, '/api/search').flatMap(({ responseBody }) => responseBody);
  for (const { uid, title, tags } of hits.toReversed()) {
    if (uid !== except) opened.org.addDashboard({ uid, title, tags });
  }
  return opened;
}

describe.skipIf(!corpus)('recordings of Grafana 11 and later, in $GRAFSYNC_CORPUS', () => {
  it.for(withSources)('$file gets the same answers about sources', async (recording) => {
    const { got, recorded } = await replaySources(recording, '12.4');
    expect(got).toEqual(recorded);
  });

  it('a schema 2 dashboard is saved, read, found and deleted as on 13.1', async () => {
    const { send } = await openWithHits('dashboard-v2', '13', 'clitestv2dash');
    for (const { method, path, requestBody, status, responseBody } of exchangesOf('dashboard-v2')) {
      const answer = await send(method, path, requestBody ?? undefined);
      expect([answer.status, comparable(answer.body)], `${method} ${path}`).toEqual([status, comparable(responseBody)]);
    }
  });

  it('search gives the same hits in the same order, and an empty library the same page', async () => {
    const { send } = await openWithHits('workspace', '12.4');
    const exchanges = [...exchangesOf('workspace', '/api/search'), ...exchangesOf('workspace', '/api/library')];
    for (const { path, responseBody } of exchanges) {
      expect(comparable((await send('GET', path)).body), path).toEqual(comparable(responseBody));
    }
  });

  it.for(['workspace', 'cloud-2026'])('the dashboards of %s come back whole, with a true meta', async (file) => {
    for (const { path, status, responseBody } of exchangesOf(file, '/api/dashboards')) {
      const { org, send } = await openSandbox();
      const { dashboard, meta } = responseBody;
      for (let version = 0; version < (meta?.version ?? 0); version++) org.addDashboard(dashboard);
      const answer = await send('GET', path);
      const { meta: ownMeta = {}, ...rest } = answer.body;
      expect([answer.status, comparable(rest)], path).toEqual([
        status,
        comparable({ ...responseBody, meta: undefined }),
      ]);
      // 11.6 has no apiVersion yet.
      expect(file === 'workspace' ? { apiVersion: 'v0alpha1', ...meta } : meta, path).toMatchObject(ownMeta);
    }
  });

  it('library panels and alert rules have no field that the saved ones lack', async () => {
    const { org, send } = await openSandbox();
    const [{ responseBody: library }] = exchangesOf('gdg', '/api/library-elements');
    const [{ responseBody: rules, path }] = exchangesOf('gdg', '/api/v1/provisioning');
    for (const { uid, name, model } of library.result.elements) org.addLibraryPanel({ uid, name, model });
    for (const { uid, title, data } of rules) org.addAlertRule({ uid, title, data });

    const { result } = (await send('GET', '/api/library-elements')).body;
    expect([result.totalCount, result.elements.length]).toEqual([10, 10]);
    for (const own of result.elements) expect(library.result.elements).toContainEqual(expect.objectContaining(own));
    // The backup left out what was null.
    const fields = Object.entries((await send('GET', path)).body[0]).filter(([, value]) => value !== null);
    expect(Object.keys(rules[0])).toEqual(expect.arrayContaining(fields.map(([key]) => key)));
  });

  it('the settings have the saved types, and the plugins the saved names', async () => {
    const { send } = await openSandbox();
    const [settings] = exchangesOf('settings', '/api/frontend/settings');
    const varies = new Set(['commit', 'namespace']);
    expect(shapeOf(settings.responseBody, varies)).toMatchObject(
      shapeOf((await send('GET', settings.path)).body, varies),
    );

    const [plugins] = exchangesOf('settings', '/api/plugins');
    const saved = new Map(plugins.responseBody.map(({ id, name, type }: Body) => [id, { id, name, type }]));
    const shared = (await send('GET', plugins.path)).body.filter(({ id }: Body) => saved.has(id));
    expect(shared).toHaveLength(19);
    expect(shared).toMatchObject(shared.map(({ id }: Body) => saved.get(id)));
    const withVersion = plugins.responseBody.filter(({ info }: Body) => typeof info.version === 'string');
    expect(withVersion).toHaveLength(saved.size);
    expect(shared.map(({ info }: Body) => typeof info.version)).toEqual(shared.map(() => 'string'));
  });

  it('a new source has the saved default grants, and a batch makes the saved rows of the others', async () => {
    // The backup left out what was false. Ids and logins are the server's own.
    const rowsOf = (rows: Body[]) =>
      rows
        .map(({ id, userId, teamId, userLogin, userAvatarUrl: _user, teamAvatarUrl: _team, ...row }) => ({
          ...Object.fromEntries(Object.entries(row).filter(([, value]) => value !== false)),
          kinds: [id, userId, teamId, userLogin].map((value) => typeof value),
          roleName: row.roleName.replace(/\d+/, 'N'),
          actions: row.actions.toSorted(),
        }))
        .toSorted((a: Body, b: Body) => (a.roleName + a.permission).localeCompare(b.roleName + b.permission));
    const { org, sandbox } = await openSandbox({ enterprise: true, grafanaVersion: '10.4' });
    const send = connect(sandbox.url, 'admin:admin');
    for (const { path, responseBody } of exchangesOf('gdg', '/api/access-control')) {
      await send('POST', SOURCES, source(path.split('/').at(-1) ?? ''));
      const permissions = responseBody
        .filter(({ userId, teamId }: Body) => teamId || userId > 1)
        .map(({ team, userId, permission }: Body) =>
          team ? { teamId: org.addTeam(team).id, permission } : { userId: org.addUser(`u${userId}`).id, permission },
        );
      await send('POST', path, { permissions });
      expect(rowsOf((await send('GET', path)).body), path).toEqual(rowsOf(responseBody));
    }
  });

  it('teams, users and service accounts have no field that the saved ones lack', async () => {
    const { org, send } = await openSandbox({ grafanaVersion: '9.4' });
    org.addTeam('A team');
    const firstOf = (body: Body) => body.teams?.[0] ?? body.serviceAccounts?.[0] ?? body[0] ?? body;
    const kindsOf = (body: Body) =>
      Object.fromEntries(Object.entries(firstOf(body)).map(([key, value]) => [key, typeof value]));
    for (const [file, path] of [
      ['gdg', '/api/teams/search'],
      ['users', '/api/org/users'],
      ['users', '/api/user'],
      ['service-accounts', '/api/serviceaccounts/search'],
    ]) {
      const saved = exchangesOf(file, path).find(({ responseBody }) => responseBody.totalCount !== 0);
      expect(kindsOf(saved?.responseBody), path).toMatchObject(kindsOf((await send('GET', path)).body));
    }
  });
});
