import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, beforeEach, expect, it } from 'vitest';
import { CHROMIUM, launchChromium } from '../../../scripts/chromium.mjs';
import { HTML_CONTENT_SECURITY_POLICY, renderHtml } from '../../../src/index.js';
import { buildReport } from '../../../src/model/report.js';
import { accessibilityFaults, openPage } from '../../support/browser.js';
import { Repo } from '../../support/cli.js';
import { change, edited, OPTIONS, REPORTS, sources, workspace } from './reports.js';

const PHONE = { width: 375, height: 740 };
const WALL = { width: 1920, height: 1080 };

let browser;
beforeAll(async () => {
  if (CHROMIUM) browser = await launchChromium();
});
afterAll(() => browser?.close());
beforeEach(({ skip }) => skip(!CHROMIUM, 'there is no chromium on PATH'));

const open = (report, options = {}, context = {}) =>
  openPage(browser, () => renderHtml(report, { ...OPTIONS, ...options }), context);
const gridOf = (page) =>
  page.evaluate(`[...document.querySelectorAll('tbody tr')].map((row) =>
    [...row.cells].flatMap((cell, index) => index === 0 ? cell.firstChild.firstChild.textContent.trim()
      : Array(cell.colSpan).fill([...cell.querySelectorAll('b')].map((word) => word.textContent).join(', '))))`);

it.each([
  ['clear', 'light', undefined],
  ['single', 'dark', undefined],
  ['troubled', 'light', undefined],
  ['troubled', 'dark', PHONE],
  ['blocked', 'dark', undefined],
  ['blocked', 'light', PHONE],
  ['failed', 'light', PHONE],
  ['large', 'dark', WALL],
  ['wide', 'light', WALL],
  ['large', 'light', PHONE],
])('%s, in %s at %j, is accessible and fits the screen', async (name, colorScheme, viewport) => {
  const options = name === 'troubled' ? { paused: ['staging'], banners: ['git could not be reached.'] } : {};
  const { page, incidents } = await open(REPORTS[name], options, { colorScheme, ...(viewport && { viewport }) });
  const folder = process.env.GRAFSYNC_SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}-${colorScheme}.png`), fullPage: true });
  // The folded rows are all alike, and axe would take long over hundreds of them.
  await page.evaluate(`document.querySelectorAll('.more tr:nth-child(n + 3)').forEach((row) => row.remove());
    document.querySelectorAll('details').forEach((fold) => { fold.open = true; })`);

  expect(incidents).toEqual([]);
  const red = Number(/\d+/.exec(await page.evaluate('getComputedStyle(document.body).backgroundColor'))[0]);
  expect(red === 0 ? 'unstyled' : red > 128 ? 'light' : 'dark').toBe(colorScheme);
  expect(await page.evaluate('document.documentElement.scrollWidth - innerWidth')).toBeLessThanOrEqual(0);
  expect(await accessibilityFaults(page)).toEqual([]);
});

it('says every state in words, the most urgent row first', async () => {
  const { page } = await open(REPORTS.troubled);
  expect(await gridOf(page)).toEqual([
    ['Orders', 'in sync', 'in sync', 'check failed'],
    ['Logs', 'in sync', 'changed in both', 'in sync'],
    ['Metrics', 'in sync', 'in sync', 'changed in Grafana'],
    ['Traces', 'in sync', 'missing', 'in sync'],
    ['CloudWatch', 'in sync', 'in sync', 'in sync'],
    ['Scratch', 'unmanaged', '', ''],
  ]);
  expect(await page.innerText('#sources')).toContain('Not read, and so not in the grid: prod-us.');
});

it('gives a source one row, whether its uid or its name varies by workspace', async () => {
  const [a, b] = sources(2);
  const workspaces = [
    workspace('one', [a, b]),
    workspace('two', []),
    workspace('three', [{ ...a, uid: 'made-by-hand' }], [edited({ ...b, name: 'Renamed' })]),
  ];
  expect(await gridOf((await open(buildReport('plan', workspaces, []))).page)).toEqual([
    ['Logs and 1 more', 'in sync', '', 'update'],
    ['Metrics', 'in sync', '', 'in sync'],
  ]);
});

it('shows a folded diff with one click on its cell, with scripts off', async () => {
  const { page } = await open(REPORTS.large, {}, { javaScriptEnabled: false });
  const line = page.locator('.lines').getByText('changed in Grafana: jsonData.timeout 60 → 9');
  expect(await line.isVisible()).toBe(false);
  await page.click('th[title="uid logs-team-16"] ~ td a');
  await expect.poll(() => line.isVisible(), { timeout: 10_000 }).toBe(true);
  const { y } = await line.boundingBox();
  expect(y > 0 && y < 900).toBe(true);
});

it('folds the quiet rows of 500, and has them all', async () => {
  const { page } = await open(REPORTS.large);
  const shownRows = () =>
    page.evaluate(`[...document.querySelectorAll('tbody tr')].filter((row) => row.checkVisibility()).length`);
  expect(await shownRows()).toBe(16);
  await page.click('.more > summary:has-text("484 more data sources")');
  expect(await shownRows()).toBe(500);
});

it('reloads without a script, also after a click on a cell', async () => {
  let report = REPORTS.single;
  const { page } = await openPage(browser, () => renderHtml(report, { refreshSeconds: 2 }), {
    javaScriptEnabled: false,
  });
  await page.click('td a');
  expect(page.url()).toContain('#diff-');
  report = REPORTS.clear;
  await page.getByRole('heading', { name: 'In sync' }).waitFor();
  expect(await page.title()).toBe('In sync · grafsync drift');
});

const MARKUP = `"'></title></style></summary><script>alert(1)</script><img src=/taken onerror=alert(2)><base href=/b><!--&amp;`;

it('keeps hostile text as text, everywhere, under the policy as a header too', async () => {
  const text = `${MARKUP}\u202E\n::error::${'w'.repeat(300)}`;
  const source = { uid: text, name: text, type: text };
  const patch = [{ op: 'add', path: `/jsonData/${text}`, value: text }];
  const usage = { status: 'used', usedBy: [{ kind: 'dashboard', uid: text, title: text, by: 'uid' }] };
  const changes = [change('update', source, { patch, usage, moved: 'git', secrets: [{ key: text, reason: 'new' }] })];
  const checks = [{ ...source, check: text, status: 'not-checked', message: text }];
  const urls = [
    'javascript:alert(3)//',
    'data:text/html,x',
    'http://user:pass@127.0.0.1',
    `http://127.0.0.1/${MARKUP}`,
  ];
  const report = buildReport(
    'drift',
    urls.map((url, index) => workspace(`${index}${text}`, [{ ...source, uid: 'quiet' }], changes, { url, checks })),
    [{ severity: 'error', code: text, message: text, file: text, workspace: text }],
  );
  const html = renderHtml(report, { commit: text, paused: [text], banners: [text] });
  const { page, incidents } = await openPage(
    browser,
    () => html,
    {},
    { 'content-security-policy': HTML_CONTENT_SECURITY_POLICY },
  );

  expect(incidents).toEqual([]);
  expect(await page.locator('script, img, base, [onerror]').count()).toBe(0);
  expect(await page.innerText('tbody th')).toContain(`${MARKUP}\\u202e\\n::error::`);
  expect(html).not.toMatch(/\u202E|^::/m);
  const links = await page.evaluate(
    `[...document.querySelectorAll('a:not([href^="#"])')].map((link) => link.href.slice(0, 17))`,
  );
  expect(links).toEqual(['http://127.0.0.1/', 'http://127.0.0.1/']);
  expect(await page.evaluate('document.documentElement.scrollWidth - innerWidth')).toBeLessThanOrEqual(0);
});

it('would stop markup that did get in, by its policy alone', async () => {
  const injected = '<script>document.title = "ran"</script><img src="/taken"><style>h1 { display: none }</style>';
  const { page, incidents } = await openPage(browser, () =>
    renderHtml(REPORTS.clear).replace('<main>', `<main>${injected}`),
  );
  expect(await page.title()).toBe('In sync · grafsync drift');
  expect(await page.isVisible('h1')).toBe(true);
  expect(incidents).toEqual(Array(3).fill(expect.stringMatching(/^console: .*Content Security Policy/)));
});

it("the manual's picture can be made again", async () => {
  const script = fileURLToPath(new URL('../../../scripts/screenshot-page.mjs', import.meta.url));
  const path = join(new Repo().dir, 'page.png');
  await promisify(execFile)(process.execPath, [script, path]);
  expect(readFileSync(path).toString('latin1', 1, 4)).toBe('PNG');
});
