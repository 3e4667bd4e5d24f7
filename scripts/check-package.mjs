// Installs the package outside the checkout, from its tarball and from git, and uses it as a stranger would.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { spawnSandbox } from './sandbox-process.mjs';

const CONSUMER = `
import { connect, plan, type DataSourceSummary, type Report } from 'grafsync';
import schema from 'grafsync/schemas/report.schema.json' with { type: 'json' };

const report: Report = await plan({ env: process.env });
const client = await connect({ url: process.env.GRAFANA_URL ?? '', auth: 'admin:admin' });
const sources: DataSourceSummary[] = await client.list();
await client.close();
// @ts-expect-error: the types are real, not any.
void report.workspaces[0]?.nothing;
console.log(JSON.stringify([report.workspaces[0]?.summary.unchanged, sources.length, schema.title]));
`;

const scratch = mkdtempSync(join(tmpdir(), 'grafsync-package-'));

async function tryPackage(label, specifier) {
  const cwd = join(scratch, label);
  mkdirSync(cwd);
  const sandbox = await spawnSandbox();
  // From 12 on, npm installs from git only if told to.
  const env = { ...process.env, npm_config_allow_git: 'all', GRAFANA_URL: sandbox.url, GRAFANA_TOKEN: sandbox.token };
  const run = (command, ...args) =>
    execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
  try {
    writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
    run('npm', 'install', '--no-audit', '--no-fund', '--loglevel=error', specifier);
    run('node_modules/.bin/grafsync', 'init', '--ci', 'github');
    assert.match(run('node_modules/.bin/grafsync', 'apply', '--yes'), /Apply complete: 1 created/);
    run(process.execPath, '.grafsync/grafsync.cjs', 'plan', '--detailed-exitcode');

    writeFileSync(join(cwd, 'consumer.ts'), CONSUMER);
    const types = ['--types', 'node', '--typeRoots', resolve('node_modules/@types')];
    run(
      resolve('node_modules/.bin/tsc'),
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2023',
      ...types,
      'consumer.ts',
    );
    assert.deepEqual(JSON.parse(run(process.execPath, 'consumer.js')), [1, 1, 'grafsync report']);
    console.log(
      `Installed from ${label}: the command applies, its copy agrees, and the library, its types and the schemas are there.`,
    );
  } finally {
    sandbox.stop();
  }
}

try {
  const packed = execFileSync('npm', ['pack', '--silent', '--pack-destination', scratch], { encoding: 'utf8' });
  await tryPackage('tarball', join(scratch, packed.trim().split('\n').at(-1)));
  await tryPackage('git', `git+${pathToFileURL('.').href}`);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
