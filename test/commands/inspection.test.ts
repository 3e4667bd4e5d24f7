import { expect, it } from 'vitest';
import { renderFrames } from '../../src/index.js';
import { openBackend } from '../sandbox/helpers.js';
import { setUp, source } from '../support/cli.js';

it('list and get show what is live', async () => {
  const { repo, org } = await setUp();
  repo.declare([source('ours', { isDefault: true })]);
  await repo.expectConverges('--owner team');
  const { id } = org.put(source('odd', { name: '日本 a/b?%', type: 'loki', url: 'http://me:hunter2@loki' }));

  expect((await repo.run('list')).stdout).toMatchInlineSnapshot(`
    "UID   NAME        TYPE        OWNER  DEFAULT
    ours  OURS        prometheus  team   yes
    odd   日本 a/b?%  loki        -
    "
  `);
  expect((await repo.json('list')).report.workspaces[0].dataSources).toMatchObject([
    { owner: 'team', isDefault: true },
    { owner: null, url: 'http://me:(sensitive)@loki' },
  ]);
  for (const selector of [['odd'], ['--name', '日本 a/b?%'], ['--id', String(id)]]) {
    expect((await repo.json(['get', ...selector])).report).toMatchObject({
      id,
      uid: 'odd',
      version: 1,
      url: 'http://me:(sensitive)@loki',
    });
  }
  expect(await repo.json('get absent')).toMatchObject({ code: 1, codes: ['not-found'] });
  expect((await repo.run('get odd --id 1')).stderr).toContain('exactly one');
});

it('query prints frames as a table and passes its options on', async () => {
  const { repo, org, sandbox } = await setUp();
  org.put(source('test', { type: 'testdata' }));
  org.put(source('pg', { type: 'postgres' }));
  const model = JSON.stringify({ scenarioId: 'csv_content', csvContent: 'host,load\nweb-1,0.5\ndb,12' });
  expect((await repo.run(['query', 'test', '--model', model])).stdout).toBe('host   load\nweb-1  0.5\ndb     12\n');
  expect(
    (await repo.json(['query', 'test', '--model', model])).report.workspaces[0].results[0].frames[0].fields[1],
  ).toMatchObject({ type: 'number', values: [0.5, 12] });

  const failed = await repo.json([
    'query',
    'pg',
    '--sql',
    'SELECT 1',
    ...'--from now-2d --to now-1d --max-data-points 5 --interval-ms 60'.split(' '),
  ]);
  expect(failed).toMatchObject({ code: 1, codes: ['query-failed'] });
  expect(sandbox.requests.at(-1)?.body).toMatchObject({
    from: 'now-2d',
    to: 'now-1d',
    queries: [{ rawSql: 'SELECT 1', format: 'table', maxDataPoints: 5, intervalMs: 60, datasource: { uid: 'pg' } }],
  });
  expect((await repo.run('query test --model nope')).stderr).toContain('JSON object');
});

it("draws a time series as a chart within the terminal's width", () => {
  const column = (name: string, type: string, values: number[]) => ({ name, type, labels: {}, values });
  const steps = Array.from({ length: 300 }, (_, index) => index);
  const chart = (values: number[]) =>
    renderFrames(
      [
        {
          refId: 'A',
          frames: [
            {
              name: '',
              fields: [
                column(
                  'Time',
                  'time',
                  steps.map((step) => step * 1000),
                ),
                column('load', 'number', values),
              ],
            },
          ],
        },
      ],
      60,
    );
  const wave = chart(steps.map((step) => Math.sin(step / 30)));
  expect(wave).toMatch(/^load\n[^]*╭[^]*1970-01-01T00:00:00Z to 1970-01-01T00:04:59Z\n$/);
  expect(Math.max(...wave.split('\n').map((line) => line.length))).toBeLessThanOrEqual(60);
  expect(chart(steps.map(() => 1))).toMatch(/1 ┼─{20}/);
});

it("proxy prints the backend's answer, and fails on its error status", async () => {
  const { repo, org } = await setUp();
  org.put(source('up', { url: (await openBackend({ body: { ready: true } })).url }));
  org.put(source('down', { url: (await openBackend({ status: 500, body: { error: 'full' } })).url }));
  expect(await repo.run('proxy up /ready')).toMatchObject({ code: 0, stdout: '{"ready":true}\n' });
  expect(await repo.json('proxy down /ready')).toMatchObject({
    code: 1,
    report: { workspaces: [{ status: 500, body: '{"error":"full"}' }] },
  });
});
