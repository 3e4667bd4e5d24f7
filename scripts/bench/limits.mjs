// Runs a command on every shape of large file, under a 256 MB heap. A factor scales each shape: 1 is just within
// the limits.   node scripts/bench/limits.mjs [command] [factors, such as 0.5,1,4] [pattern of names]
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CLI, spawnSandbox } from '../sandbox-process.mjs';
import { SHAPES } from './large-files.mjs';

const [command = 'validate', factors = '0.5,1,4', pattern = ''] = process.argv.slice(2);
const PATIENCE_MS = Number(process.env.BENCH_PATIENCE_MS ?? 60_000);
const USAGE = fileURLToPath(new URL('cpu-time.cjs', import.meta.url));

const sandbox = await spawnSandbox();
const cwd = mkdtempSync(join(tmpdir(), 'grafsync-limits-'));
const env = { GRAFANA_URL: sandbox.url, GRAFANA_TOKEN: sandbox.token, SET: 'a-value' };

function attempt(file, content) {
  writeFileSync(join(cwd, file), content);
  const args = ['--max-old-space-size=256', '--require', USAGE, CLI, ...command.split(' '), file];
  const options = { cwd, env, encoding: 'utf8', maxBuffer: 2 ** 28, timeout: PATIENCE_MS, killSignal: 'SIGKILL' };
  const { status, stdout, stderr, error } = spawnSync(process.execPath, args, options);
  rmSync(join(cwd, file));
  const output = stdout + stderr;
  if (status === null || /\binternal\b/.test(output)) {
    process.exitCode = 1;
    return `FAILED (${error?.code ?? (status === null ? 'out of memory' : 'internal error')})`;
  }
  const outcome = output.includes('limit-exceeded') ? 'refused' : `exit ${status}`;
  return `${outcome} ${/cpu-seconds (\S+)/.exec(stderr)?.[1]} s`;
}

for (const [name, [size, make]] of Object.entries(SHAPES)) {
  if (!new RegExp(pattern).test(name)) continue;
  const file = name.endsWith('.json') ? name : `${name}.yaml`;
  const results = factors.split(',').map((factor) => attempt(file, make(Math.floor(size * Number(factor)))));
  console.log([name, ...results].map((cell) => cell.padEnd(24)).join(''));
}
rmSync(cwd, { recursive: true });
sandbox.stop();
