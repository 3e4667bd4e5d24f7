import { expect, it } from 'vitest';
import { renderHtml } from '../../../src/index.js';
import { buildReport } from '../../../src/model/report.js';
import { MASK } from '../../../src/model/secret.js';
import { FINGERPRINT_KEY, isWrite, setUp, source } from '../../support/cli.js';
import { change, edited, REPORTS, sources, workspace } from './reports.js';

const headline = (html: string) => /<title>(.*?) · /.exec(html)[1];
const five = sources(5);
const only = (command, changes, rest = {}, diagnostics = []) =>
  buildReport(command, [workspace('default', five, changes, rest)], diagnostics);

it('drift and plan print the page, with their usual exit codes, and write nothing', async () => {
  const { repo, org, sandbox } = await setUp();
  repo.declare([source('b'), source('a', { jsonData: { timeout: 60 } })]);
  await repo.expectConverges();
  const clear = await repo.run('drift --format html', { GITHUB_SHA: 'ab'.repeat(20) });
  expect([clear.code, headline(clear.stdout)]).toEqual([0, 'In sync']);
  expect(clear.stdout).toContain('<code>abababababab</code>');

  const { jsonData, version } = org.get('a');
  org.put({ uid: 'a', jsonData: { ...jsonData, timeout: 120 }, version: version + 1 });
  sandbox.requests.length = 0;
  const drifted = await repo.run('drift --format html');
  expect([drifted.code, headline(drifted.stdout), drifted.stderr]).toEqual([2, 'Drift', '']);
  expect(drifted.stdout).toContain('changed in Grafana: jsonData.timeout 60 → 120');
  expect(drifted.stdout).toContain(`href="${sandbox.url}/connections/datasources/edit/a"`);
  const planned = await repo.run('plan --format html --detailed-exitcode');
  expect([planned.code, headline(planned.stdout)]).toEqual([2, 'Changes planned']);
  expect(planned.stdout).toContain('+ jsonData.timeout: 60');
  expect((await repo.json('plan')).report.workspaces[0].inSync).toEqual([{ uid: 'b', name: 'B', type: 'prometheus' }]);
  expect(sandbox.requests.filter(isWrite)).toEqual([]);
});

it('a failed run is a page too, and its error is also on stderr', async () => {
  const { repo } = await setUp();
  repo.write('datasources/main.yaml', 'datasources: [');
  const { code, stdout, stderr } = await repo.run('drift --format html');
  expect([code, headline(stdout)]).toEqual([1, 'Error']);
  for (const output of [stdout, stderr]) expect(output).toContain('datasources/main.yaml:1');
});

it('shows no secret, not even one that the name of a source in sync was made from', async () => {
  const { repo } = await setUp({}, { GRAFSYNC_FINGERPRINT_KEY: FINGERPRINT_KEY, PASSWORD: 'hunter2-hunter2' });
  repo.write('datasources/tenant', 'hidden-tenant-name');
  const fields = {
    name: 'DB $__file{tenant}',
    uid: '$__file{tenant}',
    secureJsonData: { password: '$__env{PASSWORD}' },
  };
  repo.declare([source('a', fields)]);
  await repo.expectConverges();
  for (const format of ['html', 'json']) {
    const { all } = await repo.run(`drift --format ${format}`);
    expect(all).toContain(MASK);
    expect(all).not.toMatch(/hidden-tenant|hunter2/);
  }
});

const stray = change('unmanaged', { uid: 'x', name: 'X', type: 'loki' });

it.each([
  ['Error', true, REPORTS.troubled],
  ['Check failed', true, { ...REPORTS.troubled, workspaces: REPORTS.troubled.workspaces.slice(0, 3) }],
  ['Blocked', true, REPORTS.blocked],
  ['Error', true, only('drift', [], {}, REPORTS.failed.diagnostics)],
  ['Drift', true, only('drift', [{ ...edited(five[0]), blocked: true }], { status: 'blocked' })],
  ['In sync', false, only('drift', [stray])],
  ['Drift', true, only('drift', [stray], { drift: true })],
  ['Orphans', true, only('plan', [{ ...stray, action: 'orphan' }])],
  ['Applied', false, only('apply', [{ ...edited(five[0]), outcome: 'applied' }])],
  ['Error', true, only('apply', [{ ...edited(five[0]), outcome: 'failed' }], { status: 'error' })],
  ['Nothing compared', false, buildReport('validate', [], [])],
])('the verdict is "%s", and something needs attention: %s (%#)', (verdict, isUrgent, report) => {
  const html = renderHtml(report);
  expect([headline(html), html.includes('Needs attention')]).toEqual([verdict, isUrgent]);
});

it('says so when a report does not list what is in sync', () => {
  const note = 'does not list the data sources that are in sync';
  expect(renderHtml(only('drift', [edited(five[0])], { inSync: undefined }))).toContain(note);
  expect(renderHtml(REPORTS.single)).not.toContain(note);
});

it('leads each cell to its own diff, even when their uids are all masked', () => {
  const changes = [1, 2].map((line) => edited({ uid: MASK, name: MASK, type: 'loki', line }, line));
  const html = renderHtml(only('drift', changes));
  const all = (pattern) => [...html.matchAll(pattern)].map(([, id]) => id);
  expect(new Set(all(/href="#(diff-\w+)"/g)).size).toBe(2);
  expect(all(/id="(diff-\w+)"/g)).toEqual(all(/href="#(diff-\w+)"/g));
});

it.each([
  [0.2, '1'],
  [60, '60'],
  [0, undefined],
  [Number.NaN, undefined],
])('a refresh of %s seconds is %s', (refreshSeconds, content) => {
  expect(/"refresh" content="(.*?)"/.exec(renderHtml(REPORTS.clear, { refreshSeconds }))?.[1]).toBe(content);
});

it('grows with the sources, and not with sources times workspaces', () => {
  const all = sources(1000);
  const workspaces = Array.from({ length: 100 }, (_, index) =>
    workspace(`w${index}`, all.slice(index * 10, index * 10 + 10)),
  );
  expect(renderHtml(buildReport('drift', workspaces, [])).match(/<td/g).length).toBeLessThanOrEqual(3000);
});
