// Runs the built command on the examples, so that V8 compiles what real runs need. src/cli/launch.ts saves it.
import { execFileSync } from 'node:child_process';
import { CLI, spawnSandbox } from './sandbox-process.mjs';

const variables = { GRAFSYNC_BUILD_CODE_CACHE: '1', ORDERS_PASSWORD: 'unused', GRAPHITE_PASSWORD: 'unused' };
const run = (args, env) =>
  execFileSync(process.execPath, [CLI, ...args], { cwd: 'examples', env: { ...variables, ...env }, stdio: 'pipe' });

// Where nothing may listen, not even on loopback, the cache is only smaller.
const sandbox = await spawnSandbox().catch(() => undefined);
if (sandbox) {
  for (const args of [['apply', '--yes'], ['plan']])
    run(args, { GRAFANA_URL: sandbox.url, GRAFANA_TOKEN: sandbox.token });
  sandbox.stop();
} else {
  run(['validate']);
}
