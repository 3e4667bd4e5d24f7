// Times whole processes side by side against a sandbox that answers after 20 ms. docs/performance.md has the method.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';
import { CLI, spawnSandbox } from '../sandbox-process.mjs';
import { timeAnsibleNoOp } from './ansible.mjs';
import { prepareJob } from './ci-job.mjs';
import { saveDashboards } from './dashboards.mjs';
import { longRace, race, run } from './measure.mjs';
import { memoryWithCertificates, timeCorrelations } from './secrets.mjs';
import { source } from './sources.cjs';

const beside = (file) => fileURLToPath(new URL(file, import.meta.url));
const sources = (count) => Array.from({ length: count }, (_, index) => source(index));
const range = (count) => Array.from({ length: count }, (_, index) => index);
const env = { AUTH: 'admin:admin' };
const auth = `Basic ${btoa(env.AUTH)}`;
const node = (args, cwd) => run(process.execPath, args, { cwd, env });
const seconds = (time) => `${time.toFixed(time < 0.2 ? 3 : 2)} s`;

const scratch = mkdtempSync(join(tmpdir(), 'grafsync-bench-'));
/** Each benchmark has its own, so that what one stored slows no other. */
let sandbox;
let lastOrg = 1;

/** A repository of `count` sources in one file, for as many new and empty organisations as it has workspaces. */
function repository(count, workspaceCount = 1) {
  const orgs = range(workspaceCount).map(() => ++lastOrg);
  const cwd = join(scratch, String(lastOrg));
  mkdirSync(join(cwd, 'datasources'), { recursive: true });
  writeFileSync(join(cwd, 'datasources/all.yaml'), stringify({ apiVersion: 1, datasources: sources(count) }));
  const workspaces = Object.fromEntries(
    orgs.map((orgId) => [`org-${orgId}`, { url: sandbox.url, token: '${AUTH}', orgId }]),
  );
  writeFileSync(join(cwd, 'grafsync.yaml'), stringify({ owner: 'bench', workspaces }));
  const targets = orgs.map((orgId) => `${sandbox.url},${auth},${orgId}`);
  return {
    cwd,
    env,
    orgId: orgs[0],
    grafsync: (command, ...nodeFlags) => node([...nodeFlags, CLI, ...command.split(' ')], cwd),
    floor: (mode, requests = count) => node([beside('floor.cjs'), mode, String(requests), ...targets]),
  };
}

function applied(count, workspaceCount) {
  const repo = repository(count, workspaceCount);
  repo.grafsync('apply --yes');
  return { ...repo, plan: (...nodeFlags) => repo.grafsync('plan --detailed-exitcode', ...nodeFlags) };
}

function report(work, measured, target, isMet) {
  console.log(`| ${work} | ${measured} | ${target} | ${isMet ? 'met' : '**missed**'} |`);
}

function reportRatio(work, [ours, theirs], reference, limit) {
  report(
    work,
    `${seconds(ours)} against ${seconds(theirs)}: ${(ours / theirs).toFixed(2)}×`,
    `at most ${limit}× ${reference}`,
    ours / theirs <= limit,
  );
}

/** Gives the contender with its memory measured, and a way to report the highest peak of its runs. */
function watchMemory(contender) {
  let megabytes = 0;
  return {
    contender: () => {
      const result = contender('--require', beside('peak-memory.cjs'));
      megabytes = Math.max(megabytes, /peak-kb (\d+)/.exec(result.stderr)[1] / 1024);
      return result;
    },
    report: (limit) => report('its peak memory', `${Math.round(megabytes)} MB`, `under ${limit} MB`, megabytes < limit),
  };
}

function countRequests(repo, command) {
  const requests = repo.grafsync(`${command} --verbose`).stderr.match(/ (GET|POST|PUT|DELETE) \/api/g);
  const reads = requests.filter((request) => request.includes('GET')).length;
  return { reads, writes: requests.length - reads };
}

const BENCHMARKS = {
  plan() {
    for (const [count, limit] of [
      [100, 2],
      [1000, 1.35],
    ]) {
      const repo = applied(count);
      reportRatio(`no-op plan, ${count} sources`, race([repo.plan, () => repo.floor('read')]), 'the floor', limit);
    }
  },
  apply() {
    const times = race([() => repository(1000).grafsync('apply --yes'), () => repository(1000).floor('write')]);
    reportRatio('first apply, 1000 sources', times, 'the floor', 1.5);
  },
  fleet() {
    const repo = applied(100, 20);
    reportRatio(
      'no-op drift, 20 workspaces of 100',
      race([() => repo.grafsync('drift'), () => repo.floor('read')]),
      'the floor',
      1.4,
    );
  },
  async usage() {
    const repo = applied(100);
    const bytes = await saveDashboards({ url: sandbox.url, auth, orgId: repo.orgId }, 5000, 100);
    const scan = watchMemory((...nodeFlags) => repo.grafsync('usage', ...nodeFlags));
    const times = longRace([scan.contender, () => repo.floor('scan', 5000)]);
    reportRatio(`usage scan, 5000 dashboards of ${Math.round(bytes / 1000)} KB`, times, 'the floor', 1.5);
    scan.report(250);
  },
  job() {
    const repo = applied(100);
    const times = race([prepareJob(repo, scratch), repo.plan]);
    reportRatio('generated CI job, from checkout to the plan of 100', times, 'that plan alone', 1.5);
  },
  scale() {
    const [large, small] = [watchMemory(applied(5000).plan), applied(500)];
    reportRatio('no-op plan, 5000 sources', longRace([large.contender, small.plan]), 'that of 500', 11);
    large.report(300);
  },
  async certificates() {
    for (const [command, megabytes] of await memoryWithCertificates(scratch, 2000)) {
      const work = `peak memory of \`${command}\`, 2000 client certificates, errors quoted`;
      report(work, `${Math.round(megabytes)} MB`, 'under 300 MB', megabytes < 300);
    }
  },
  async correlations() {
    const [large, small] = [await timeCorrelations(scratch, 4000), await timeCorrelations(scratch, 1000)];
    for (const [index, [command, time]] of large.entries())
      reportRatio(`CPU time of \`${command}\`, 4000 correlations`, [time, small[index][1]], 'that of 1000', 4.4);
  },
  requests() {
    const repo = repository(100);
    const [first, again] = [countRequests(repo, 'apply --yes'), countRequests(repo, 'apply --yes')];
    report(
      'requests, first apply of 100',
      `${first.writes} writes, ${first.reads} reads`,
      'one write each, no read-back',
      first.writes === 100 && first.reads <= 4,
    );
    report(
      'requests, no-op apply of 100',
      `${again.writes} writes, ${again.reads} reads`,
      'no write, at most 104 reads',
      again.writes === 0 && again.reads <= 104,
    );
  },
  ansible() {
    const theirs = timeAnsibleNoOp(sandbox.url, sources(100), scratch);
    if (theirs === undefined) return console.log('| no-op run of Ansible | not measured: it is not installed | | |');
    const [ours] = race([applied(100).plan]);
    report(
      'no-op plan, 100 sources, and Ansible',
      `${seconds(ours)} against ${seconds(theirs)}: ${Math.round(theirs / ours)}× faster`,
      '80× faster',
      theirs / ours >= 80,
    );
  },
};

try {
  const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
  if (chosen.some((name) => !Object.hasOwn(BENCHMARKS, name)))
    throw new Error(`Choose from: ${Object.keys(BENCHMARKS).join(', ')}.`);
  console.log(
    `Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}\n\n| Work | Measured | Target | |\n|---|---|---|---|`,
  );
  for (const name of chosen) {
    sandbox = await spawnSandbox('--latency', '20', '--grafana-version', '10.4');
    await BENCHMARKS[name]();
    sandbox.stop();
  }
} finally {
  sandbox?.stop();
  rmSync(scratch, { recursive: true, force: true });
}
