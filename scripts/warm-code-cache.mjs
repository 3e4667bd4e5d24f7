// Runs the built command on the examples, so that V8 compiles what real runs need. src/cli/launch.ts saves it.
import { execFileSync } from 'node:child_process';
import { copyExamples } from './example-copy.mjs';
import { CLI, spawnSandbox } from './sandbox-process.mjs';

// Where nothing may listen, not even on loopback, the cache is only smaller.
const dev = await spawnSandbox().catch(() => undefined);
const { cwd, env } = copyExamples(dev ? { dev } : {});
for (const args of dev ? [['apply', '--yes'], ['plan']] : [['validate']]) {
  const options = { cwd, env: { ...env, GRAFSYNC_BUILD_CODE_CACHE: '1' }, stdio: 'pipe' };
  execFileSync(process.execPath, [CLI, ...args, '--workspace', 'dev'], options);
}
dev?.stop();
