import fc from 'fast-check';
import { expect, it } from 'vitest';
import { apply, type ApplyOptions, drift, plan, type Report } from '../../src/index.js';
import type { Sandbox } from '../../src/sandbox/index.js';
import { isWrite } from '../support/cli.js';
import { PROPERTY_TIMEOUT_MS, propertyOptions, withWorkspace } from '../support/properties.js';
import { accessIn, excess, PLUGIN } from './convergence/access.js';
import { contentsOf, settingsIn, tidy } from './convergence/expected-rows.js';
import { Oracle } from './convergence/oracle.js';
import { fillGrafana, fillRepository, OWNER } from './convergence/stage.js';
import { type World, worlds } from './convergence/worlds.js';

const errorsOf = ({ diagnostics }: Report) => diagnostics.filter(({ severity }) => severity === 'error');
const statusOf = ({ workspaces }: Report) => workspaces[0]?.status;
const writesIn = ({ workspaces }: Report) =>
  workspaces[0].changes.filter(({ action }) => action !== 'orphan' && action !== 'unmanaged');

/** One apply through the world's faults, and perhaps a second beside it. Neither may claim a write that it did not make. */
async function applyThroughFaults(sandbox: Sandbox, options: ApplyOptions, world: World) {
  const { faults, faultsFrom, diesAt = Infinity, rivalAt } = world;
  const tokens = [sandbox.token, sandbox.addToken()];
  const isFrom = (token: string) => (request) => request.headers.authorization === `Bearer ${token}`;
  const mayHaveLanded = new Set();
  let rival: Promise<Report> | undefined;
  let seen = 0;
  const oracle = new Oracle(world);
  const needsVersion = oracle.blocks().includes('correlations-unsupported');
  // A blocked plan writes nothing, and may have two entries for one uid.
  const access = oracle.blocks().length > 0 ? [] : oracle.access();
  const tooWide = (sources: typeof access) =>
    sources.filter(
      ({ uid, was, declared }) => sandbox.org().get(uid) && excess(accessIn(sandbox, uid), was, declared)[0],
    );
  const widenedMeanwhile: object[] = [];
  sandbox.intercept((request) => {
    widenedMeanwhile.push(...tooWide(access.filter(({ was }) => was)));
    if (!isFrom(sandbox.token)(request)) return undefined;
    if (++seen === rivalAt) rival = apply({ ...options, env: { ...options.env, GRAFANA_TOKEN: tokens[1] } });
    // Without the version, a plan leaves it to Grafana to refuse what is too new for it.
    if (needsVersion && request.path === '/api/frontend/settings') return undefined;
    const fault = seen >= diesAt ? { kind: 'drop' as const } : faults[seen - 1 - faultsFrom];
    if (fault && fault.kind !== 'drop' && fault.kind !== 'reply') mayHaveLanded.add(request);
    return fault;
  });
  const reports = [await apply(options), ...(rival ? [await rival] : [])];
  sandbox.intercept(undefined);

  // A source that was there is never too wide. A new one may be left so only by a run that says it, and fails.
  expect(widenedMeanwhile).toEqual([]);
  const admitted = reports.flatMap(errorsOf).filter(({ message }) => message.includes('may be open to all viewers'));
  expect(tooWide(access).filter(({ uid, was }) => was || !admitted.some((one) => one.uid === uid))).toEqual([]);

  for (const [index, report] of reports.entries()) {
    expect(report.diagnostics.filter(({ code }) => code === 'internal' || code === 'not-stored')).toEqual([]);
    const landed = sandbox.requests
      .filter(isFrom(tokens[index]))
      .filter((request) => isWrite(request) && (request.status === 200 || mayHaveLanded.has(request)));
    const claimed = writesIn(report).filter(
      ({ action, outcome, patch }) =>
        outcome === 'applied' &&
        action !== 'delete' &&
        !patch.some(({ path }) => /^\/(correlations|permissions|labelRules|caching)/.test(path)),
    );
    expect(claimed.filter(({ uid }) => !landed.some(({ body }) => body?.uid === uid))).toEqual([]);
  }
  expect(sandbox.peakInFlight).toBeLessThanOrEqual(world.concurrency * reports.length);
  return reports;
}

/** These hold at every moment, also after a run that failed. */
function expectNoHarm(sandbox: Sandbox, oracle: Oracle, before) {
  const org = sandbox.org();
  // A declared default takes the flag from every other source, which is no write to them.
  const apartFromDefault = (row) => ({ ...row, isDefault: undefined });
  for (const row of before) {
    if (oracle.kept.some(({ uid }) => uid === row.uid))
      expect(apartFromDefault(org.get(row.uid))).toEqual(apartFromDefault(row));
    if (oracle.uids.includes(row.uid)) expect(org.get(row.uid)?.id).toBe(row.id);
  }
}

function expectAccess(sandbox: Sandbox, oracle: Oracle, { plugins }: World) {
  for (const { uid, declared } of oracle.access()) expect(accessIn(sandbox, uid), uid).toEqual(declared);
  for (const { uid, entry } of oracle.pairs) {
    const { permissions, caching } = entry;
    if (permissions) expect(sandbox.org().grants(uid)).toEqual(accessIn(sandbox, uid).grants);
    const { enabled = false, useDefaultTTL = true, ttlQueriesMs } = sandbox.org().caching(uid) ?? {};
    expect([enabled, useDefaultTTL ? undefined : ttlQueriesMs]).toEqual([
      caching !== undefined && caching.enabled !== false,
      caching?.ttlQueries && 60_000,
    ]);
  }
  expect(sandbox.pluginVersion(PLUGIN)).toBe(plugins && (plugins.version ?? '2.1.0'));
}

function expectRows(sandbox: Sandbox, oracle: Oracle) {
  const [org, expected] = [sandbox.org(), oracle.rows()];
  const found = org.all().map((row) => [
    row.uid,
    {
      settings: settingsIn(row),
      secrets: tidy(row.secureJsonData),
      isDefault: expected[row.uid]?.isDefault === undefined ? undefined : row.isDefault,
      correlations: contentsOf(org.correlations().filter(({ sourceUID }) => sourceUID === row.uid)),
    },
  ]);
  expect(Object.fromEntries(found)).toEqual(expected);
  for (const { uid, entry } of oracle.pairs.filter(({ live }) => !live?.readOnly)) {
    const { owner, protect = false } = JSON.parse(org.get(uid).jsonData.grafsync);
    expect({ owner, protect }).toEqual({ owner: OWNER, protect: entry.protect });
  }
}

async function examine(world: World, sandbox: Sandbox, cwd: string) {
  const [org, oracle] = [sandbox.org(), new Oracle(world)];
  fillGrafana(sandbox, world);
  const env = { ...fillRepository(cwd, world), GRAFANA_URL: sandbox.url, GRAFANA_TOKEN: sandbox.token };
  const options = { cwd, env, ...world.rules, concurrency: world.concurrency, retryDelayMs: 0 };
  const before = org.all();

  const first = await plan(options);
  const blocks = oracle.blocks();
  expect(errorsOf(first).filter(({ code }) => !blocks.includes(code))).toEqual([]);
  if (blocks.length > 0) {
    expect(statusOf(first), blocks.join()).toBe('blocked');
    await drift(options);
    await applyThroughFaults(sandbox, options, world);
    expect(sandbox.requests.filter(isWrite)).toEqual([]);
    return 'blocked';
  }
  expect(sandbox.requests.filter(isWrite)).toEqual([]);

  const reports = await applyThroughFaults(sandbox, options, world);
  expectNoHarm(sandbox, oracle, before);
  if (oracle.clashesByCase) {
    expect(reports.map(statusOf)).not.toContain('ok');
    return 'refused by MySQL';
  }
  if (reports.length > 1 || statusOf(reports[0]) !== 'ok') expect(errorsOf(await apply(options))).toEqual([]);
  if (oracle.revivesCorrelation) expect(errorsOf(await apply(options))).toEqual([]);
  expectNoHarm(sandbox, oracle, before);
  expectRows(sandbox, oracle);
  expectAccess(sandbox, oracle, world);

  const second = await plan(options);
  expect(errorsOf(second)).toEqual([]);
  // Without a key, each apply sends the secrets again.
  expect(writesIn(second).filter(({ action }) => world.hasFingerprintKey || action !== 'refresh')).toEqual([]);
  return reports.length > 1 ? 'converged after two at once' : 'converged';
}

it(
  'apply converges from any state through any faults, touches nothing that is not its own, and is blocked only for a reason',
  async () => {
    const tally = { blocked: 0, converged: 0, 'converged after two at once': 0, 'refused by MySQL': 0 };
    const property = fc.asyncProperty(worlds, (world) =>
      withWorkspace(world.server, async (sandbox, cwd) => {
        const outcome = await examine(world, sandbox, cwd);
        tally[outcome]++;
      }),
    );
    await fc.assert(property, propertyOptions(150));
    console.info('Cases:', tally);
    expect(tally.converged).toBeGreaterThan(tally.blocked / 2);
  },
  PROPERTY_TIMEOUT_MS,
);
