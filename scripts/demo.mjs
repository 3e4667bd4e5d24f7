// Takes examples/ through plan, apply, an edit behind grafsync's back, drift and repair, on a simulated Grafana.
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { CLI, spawnSandbox } from './sandbox-process.mjs';

const sandbox = await spawnSandbox('--amg');
// Nothing is inherited that could point the demo at a real workspace.
const env = {
  TERM: process.env.TERM,
  NO_COLOR: process.env.NO_COLOR,
  GRAFANA_URL: sandbox.url,
  GRAFANA_TOKEN: sandbox.token,
  GRAFSYNC_FINGERPRINT_KEY: randomBytes(32).toString('hex'),
  ORDERS_PASSWORD: randomBytes(12).toString('hex'),
  GRAPHITE_PASSWORD: randomBytes(12).toString('hex'),
};

function step(title, command, expectedExit) {
  console.log(`\n=== ${title}\n$ grafsync ${command}\n`);
  const cwd = new URL('../examples', import.meta.url);
  const { status } = spawnSync(process.execPath, [CLI, ...command.split(' ')], { cwd, env, stdio: 'inherit' });
  console.log(`(exit ${status})`);
  if (status !== expectedExit) throw new Error(`Expected exit ${expectedExit}.`);
}

async function api(method, path, body) {
  const headers = { authorization: `Bearer ${sandbox.token}`, 'content-type': 'application/json' };
  const response = await fetch(`${sandbox.url}/api/datasources/uid/${path}`, {
    method,
    headers,
    ...(body && { body: JSON.stringify(body) }),
  });
  if (!response.ok) throw new Error(`${method} ${path} answered ${response.status}.`);
  return response.json();
}

try {
  console.log(`A simulated Amazon Managed Grafana runs at ${sandbox.url}.`);
  step('What would change?', 'plan', 0);
  step('Apply it', 'apply --yes', 0);
  step('A second plan is empty', 'plan --detailed-exitcode', 0);

  console.log('\n=== Someone edits Logs and deletes Graphite in the UI');
  const logs = await api('GET', 'logs');
  await api('PUT', 'logs', { ...logs, url: 'https://loki-test.example', jsonData: { ...logs.jsonData, timeout: 5 } });
  await api('DELETE', 'graphite');

  step('The scheduled job notices', 'drift', 2);
  step('Repair it', 'apply --yes', 0);
  step('In sync again', 'drift', 0);
} finally {
  sandbox.stop();
}
