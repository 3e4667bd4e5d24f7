import { expect, it } from 'vitest';
import { GRAFANA_VERSIONS } from '../../../src/sandbox/index.js';
import { isWrite, setUp, source } from '../../support/cli.js';

const toTraces = (fields = {}) => ({
  targetUID: 'traces',
  label: 'Trace',
  description: 'Open it',
  config: { type: 'query', field: 'traceID', target: { query: '$${traceID}' } },
  ...fields,
});

it.each(GRAFANA_VERSIONS)(
  'are created after their target, compared by field, repaired and removed on %s',
  async (grafanaVersion) => {
    const { repo, org } = await setUp({ grafanaVersion });
    const declare = (correlations?: object[]) => repo.declare([source('logs', { correlations }), source('traces')]);
    declare([toTraces()]);
    await repo.expectConverges();
    expect(org.correlations()).toMatchObject([
      { sourceUID: 'logs', targetUID: 'traces', config: { target: { query: '${traceID}' } } },
    ]);

    declare([toTraces({ description: 'Edited' })]);
    expect((await repo.expectConverges()).changes).toMatchObject([
      { action: 'update', patch: [{ op: 'replace', path: '/correlations/0/description', value: 'Edited' }] },
    ]);
    expect(org.correlations()).toMatchObject([{ description: 'Edited' }]);
    // The marker records the correlations too.
    expect(org.get('logs')?.version).toBe(2);

    org.addCorrelation({ sourceUID: 'logs', targetUID: 'logs', label: 'from the UI' });
    expect((await repo.run('drift')).code).toBe(2);
    declare(undefined);
    expect((await repo.run('drift')).code).toBe(0);
    declare([]);
    await repo.expectConverges();
    expect(org.correlations()).toEqual([]);
  },
);

it('are refused at plan time without a target, and on a server without the API', async () => {
  const { repo, sandbox } = await setUp();
  repo.declare([source('logs', { correlations: [toTraces()] })]);
  expect(await repo.json('apply --yes')).toMatchObject({ code: 1, codes: ['missing-target'] });

  repo.declare([source('logs', { correlations: [toTraces()] }), source('traces')]);
  sandbox.intercept(({ path }) =>
    path.includes('correlations') ? { kind: 'reply', status: 404, body: { message: 'Not found' } } : undefined,
  );
  expect(await repo.json('apply --yes')).toMatchObject({ code: 1, codes: ['correlations-unsupported'] });
  expect((await repo.run('drift')).code).toBe(1);
  expect(sandbox.requests.filter(isWrite)).toEqual([]);
});

it.each(GRAFANA_VERSIONS)(
  'of type external are created where %s has them, and block the plan elsewhere',
  async (grafanaVersion) => {
    const { repo } = await setUp({ grafanaVersion });
    const external = { label: 'Out', type: 'external', config: { field: 'id', target: { url: 'https://a.example' } } };
    repo.declare([source('a', { correlations: [external] })]);
    const hasThem = Number(grafanaVersion) > 11;
    expect((await repo.json('apply --yes')).codes).toEqual(hasThem ? [] : ['correlations-unsupported']);
    expect((await repo.run('plan --detailed-exitcode')).code).toBe(hasThem ? 0 : 1);
  },
);

it('that return with their target are not made twice', async () => {
  const { repo, org } = await setUp();
  repo.declare([source('a', { correlations: [{ label: 'To b', targetUID: 'b' }] }), source('b')]);
  await repo.expectConverges();
  org.remove('b');
  await repo.expectConverges();
  expect(org.correlations()).toHaveLength(1);
});
