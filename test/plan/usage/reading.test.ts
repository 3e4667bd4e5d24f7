import { describe, expect, it } from 'vitest';
import { source } from '../../support/cli.js';
import { classic, dataQuery, schema2 } from './drawn-dashboards.js';
import { owning, statuses } from './support.js';

const NOT_ALLOWED = { kind: 'reply', status: 400, body: 'Bad Request: Not allowed.' } as const;

/** The plan deletes `logs` and `spare`. */
async function deleting(options = {}) {
  const context = await owning(
    [source('keep'), source('logs', { type: 'loki' }), source('spare', { type: 'tempo' })],
    options,
  );
  context.repo.declare([source('keep')]);
  return { ...context, judge: async () => statuses((await context.repo.json('plan')).changes) };
}

describe('a schema 2 dashboard', () => {
  const variables = [{ kind: 'DatasourceVariable', spec: { name: 'ds', pluginId: 'loki' } }];
  const onTab = schema2('D', dataQuery('loki', '${ds}'), { variables });
  const annotations = [{ kind: 'AnnotationQuery', spec: { query: dataQuery('loki', 'logs') } }];
  const alpha = schema2('D', { kind: 'loki', spec: {} });

  it.each([
    ['a variable on a tab', { spec: onTab }, { grafanaVersion: '13' }],
    ['an annotation on a tab', { spec: schema2('D', undefined, { annotations }) }, { grafanaVersion: '13' }],
    ['a query with only a group', { spec: schema2('D', dataQuery('loki')) }, {}],
    ['a query of v2alpha1 with only a kind', { spec: alpha, apiVersion: 'v2alpha1' }, {}],
    ['a legacy route that answers 406', { spec: onTab }, { refusesSchema2: true }],
  ])('is read as it is stored, with %s', async (_, dashboard, options) => {
    const { org, judge } = await deleting(options);
    org.addSchema2Dashboard({ uid: 'd', ...dashboard });
    expect(await judge()).toEqual({ logs: 'used', spare: 'unused' });
  });

  it('leaves unknown what a lost variable might mean where /apis is blocked, and all where it fails', async () => {
    const { org, sandbox, judge } = await deleting();
    org.addSchema2Dashboard({ uid: 'd', spec: onTab });
    sandbox.intercept(({ path }) => (path.startsWith('/apis') ? NOT_ALLOWED : undefined));
    expect(await judge()).toEqual({ logs: 'unknown', spare: 'unused' });
    sandbox.intercept(({ path }) => (path.includes('/namespaces/') ? { kind: 'reply', status: 403 } : undefined));
    expect(await judge()).toEqual({ logs: 'unknown', spare: 'unknown' });
  });

  it('is found among many recent classic ones, which are not all read twice', async () => {
    const { org, sandbox, judge } = await deleting();
    for (let index = 0; index < 100; index++)
      org.addDashboard({ uid: `c${index}`, title: `C${index}`, schemaVersion: 42 });
    org.addSchema2Dashboard({ uid: 'd', spec: onTab });
    expect(await judge()).toEqual({ logs: 'used', spare: 'unused' });
    expect(sandbox.requests.filter(({ path }) => path.includes('/dashboards/')).length).toBeLessThan(150);
  });
});

describe('a listed dashboard that answers 404', () => {
  it.each([
    [1, { logs: 'used', spare: 'unused' }],
    [Infinity, { logs: 'unknown', spare: 'unknown' }],
  ])('%d times is not taken for deleted', async (times, expected) => {
    const { org, judge } = await deleting();
    org.addDashboard({ uid: 'd', title: 'D', ...classic('logs') });
    org.breakDashboard('d', times);
    expect(await judge()).toEqual(expected);
  });

  it('is no gap once it has left the list', async () => {
    const { sandbox, judge } = await deleting();
    let lists = 0;
    sandbox.intercept(({ path }) =>
      path.startsWith('/api/search') && lists++ === 0
        ? { kind: 'reply', status: 200, body: [{ uid: 'gone' }] }
        : undefined,
    );
    expect(await judge()).toEqual({ logs: 'unused', spare: 'unused' });
  });
});

it('reads library panels past a short page, and misses a withheld one only if a dashboard shows it', async () => {
  const { org, judge } = await deleting();
  for (let index = 0; index < 200; index++)
    org.addLibraryPanel({ uid: `p${index}`, name: `a${index}`, model: {}, hidden: index > 0 });
  org.addLibraryPanel({ uid: 'last', name: 'z', model: { datasource: { uid: 'logs' } } });
  expect(await judge()).toEqual({ logs: 'used', spare: 'unused' });
  org.addDashboard({ uid: 'd', title: 'D', panels: [{ libraryPanel: { uid: 'p1' } }] });
  expect(await judge()).toEqual({ logs: 'used', spare: 'unknown' });
});

describe('alert rules', () => {
  it('are no gap when alerting is off', async () => {
    const { repo } = await deleting({ unifiedAlerting: false });
    expect(statuses((await repo.expectConverges()).changes)).toEqual({ logs: 'unused', spare: 'unused' });
  });

  it('are a gap when alerting is on and their routes are blocked', async () => {
    const { sandbox, judge } = await deleting();
    sandbox.intercept(({ path }) => (/provisioning|ruler/.test(path) ? NOT_ALLOWED : undefined));
    expect(await judge()).toEqual({ logs: 'unknown', spare: 'unknown' });
  });

  it('are a gap for a token that may see only some, and those still count', async () => {
    const { org, sandbox, judge } = await deleting();
    org.addAlertRule({ uid: 'r', title: 'R', data: [{ refId: 'A', datasourceUid: 'logs' }] });
    const body = { message: 'Permissions needed: alert.provisioning:read', accessErrorId: 'ACE1' };
    sandbox.intercept(({ path }) => (path.includes('provisioning') ? { kind: 'reply', status: 403, body } : undefined));
    expect(await judge()).toEqual({ logs: 'used', spare: 'unknown' });
  });
});
