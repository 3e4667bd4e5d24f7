// What `watch` costs when idle, and whether its memory grows.   node --expose-gc scripts/bench/watch.mjs
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { getHeapCodeStatistics } from 'node:v8';
import { source } from './sources.cjs';

const IDLE = { workspaces: 100, sources: 100, looks: 10 };
const BUSY = { workspaces: 2, sources: 10, passes: 1000, warmUp: 200 };
const MOST_GROWTH_BYTES = 1024 * 1024;

const megabytes = (bytes) => `${(bytes / 2 ** 20).toFixed(1)} MB`;
const cpuMs = () => Object.values(process.cpuUsage()).reduce((sum, part) => sum + part) / 1000;

/** Without compiled code, to which V8 keeps adding as more functions turn hot. */
function heap() {
  globalThis.gc();
  const { code_and_metadata_size: code, bytecode_and_metadata_size: bytecode } = getHeapCodeStatistics();
  return process.memoryUsage().heapUsed - code - bytecode;
}

/** A process of its own serves the sandboxes, so that their time and memory are not counted. */
async function serveSandboxes(bundle, count) {
  const { startSandbox } = await import(bundle);
  const sandboxes = await Promise.all(Array.from({ length: count }, () => startSandbox({ recordRequests: false })));
  process.on('disconnect', () => process.exit());
  process.send(sandboxes.map(({ url, token }) => ({ url, token })));
}

/** Runs `watch --apply` on a new fleet until `onLook` gives true. */
async function watchFleet(scratch, size, options, onLook) {
  const server = fork(fileURLToPath(import.meta.url), [join(scratch, 'sandbox.mjs'), size.workspaces]);
  const [sandboxes] = await once(server, 'message');
  const cwd = mkdtempSync(join(scratch, 'fleet-'));
  const workspaces = Object.fromEntries(
    sandboxes.map(({ url }, index) => [`w${index}`, { url, token: `$TOKEN_${index}` }]),
  );
  const env = Object.fromEntries(sandboxes.map(({ token }, index) => [`TOKEN_${index}`, token]));
  const datasources = Array.from({ length: size.sources }, (_, index) => source(index));
  datasources[0].secureJsonData = { password: '$__file{../password}' };
  const rotate = (round) => writeFileSync(join(cwd, 'password'), `${round}-`.repeat(1000));
  rotate(0);
  mkdirSync(join(cwd, 'datasources'));
  writeFileSync(join(cwd, 'grafsync.yaml'), JSON.stringify({ owner: 'bench', workspaces }));
  writeFileSync(join(cwd, 'datasources/all.json'), JSON.stringify({ apiVersion: 1, datasources }));

  const { watch } = await import('../../dist/index.js');
  const stopper = new AbortController();
  let [looks, requests] = [0, 0];
  const { diagnostics } = await watch({
    ...options,
    env,
    cwd,
    apply: true,
    interval: 0.001,
    verbose: true,
    signal: stopper.signal,
    onEvent: ({ type }) => (requests += Number(type === 'request')),
    onStatus(status) {
      if (status.report.workspaces.some((one) => one.drift || one.status !== 'ok')) {
        console.error(status.report.diagnostics);
        throw new Error('The fleet is not in sync.');
      }
      if (onLook({ look: ++looks, requests, status, rotate })) stopper.abort();
    },
  });
  server.disconnect();
  if (diagnostics.length > 0) throw new Error(JSON.stringify(diagnostics));
}

async function measureIdle(scratch) {
  let first;
  await watchFleet(scratch, IDLE, {}, ({ look, requests }) => {
    first ??= { heap: heap(), requests, cpuMs: cpuMs() };
    if (look <= IDLE.looks) return false;
    const each = (requests - first.requests) / IDLE.looks / IDLE.workspaces;
    console.log(`${IDLE.workspaces} workspaces of ${IDLE.sources} sources, ${IDLE.looks} idle looks`);
    console.log(`  requests per workspace and look: ${each}`);
    console.log(`  CPU per look: ${Math.round((cpuMs() - first.cpuMs) / IDLE.looks)} ms`);
    console.log(
      `  heap: ${megabytes(heap())}; peak resident, with the first apply: ${megabytes(process.resourceUsage().maxRSS * 1024)}`,
    );
    if (each !== 1) process.exitCode = 1;
    return true;
  });
}

async function measureGrowth(scratch) {
  const heaps = new Map();
  await watchFleet(scratch, BUSY, { fullInterval: 0.000_001 }, ({ status, rotate }) => {
    const [{ passes, writes }] = status.workspaces;
    rotate(passes);
    if (passes % BUSY.warmUp === 0) heaps.set(passes, heap());
    if (passes < BUSY.warmUp + BUSY.passes) return false;
    console.log(
      `${BUSY.workspaces} workspaces of ${BUSY.sources} sources, a rotated secret in each pass (${writes} writes to each)`,
    );
    for (const [pass, bytes] of heaps) console.log(`  heap after pass ${pass}: ${megabytes(bytes)}`);
    if (heaps.get(passes) - heaps.get(BUSY.warmUp) > MOST_GROWTH_BYTES) process.exitCode = 1;
    return true;
  });
}

async function main() {
  if (!globalThis.gc) throw new Error('Run this with node --expose-gc.');
  const scratch = mkdtempSync(join(tmpdir(), 'grafsync-bench-'));
  process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
  const { build } = await import('rolldown');
  const input = fileURLToPath(new URL('../../src/sandbox/index.ts', import.meta.url));
  await build({ input, platform: 'node', output: { file: join(scratch, 'sandbox.mjs') } });
  await measureGrowth(scratch);
  await measureIdle(scratch);
}

await (process.send ? serveSandboxes(process.argv[2], Number(process.argv[3])) : main());
