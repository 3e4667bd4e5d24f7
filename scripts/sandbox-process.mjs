import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

export const CLI = fileURLToPath(new URL('../dist/grafsync.cjs', import.meta.url));

/** Starts `grafsync sandbox` in a process of its own. */
export async function spawnSandbox(...flags) {
  const child = spawn(process.execPath, [CLI, 'sandbox', ...flags], { stdio: ['ignore', 'pipe', 'inherit'] });
  const stop = () => {
    process.off('exit', stop);
    child.kill();
  };
  process.on('exit', stop);
  const greeting = String(await Promise.race([once(child.stdout, 'data'), once(child, 'exit')]));
  if (child.exitCode !== null) throw new Error('The sandbox did not start.');
  return { url: greeting.split('\n')[0], token: /GRAFANA_TOKEN=(\S+)/.exec(greeting)[1], stop };
}
