// Runs examples/ on three simulated Grafanas: a good change goes through, a bad one stops in dev, and drift is repaired.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { copyExamples } from './example-copy.mjs';
import { CLI, spawnSandbox } from './sandbox-process.mjs';

const STAGES = ['dev', 'staging', 'prod'];
const LOGS = 'datasources/logs-and-traces.yaml';

const [dev, staging, prod] = await Promise.all(STAGES.map(() => spawnSandbox('--amg')));
const { cwd, env, edit } = copyExamples({ dev, staging, prod });

// The sandbox dials loopback only, so this stands in for Loki. It knows one path for each stage.
const loki = createServer((request, response) => {
  response.writeHead(STAGES.includes(request.url.split('/')[1]) ? 200 : 404).end();
}).listen(0, '127.0.0.1');
await once(loki, 'listening');
const lokiUrl = `http://127.0.0.1:${loki.address().port}`;

async function run(command, expectedExit) {
  console.log(`\n$ grafsync ${command}\n`);
  const { TERM, NO_COLOR } = process.env;
  const options = { cwd, env: { ...env, TERM, NO_COLOR }, stdio: 'inherit' };
  const [status] = await once(spawn(process.execPath, [CLI, ...command.split(' ')], options), 'exit');
  console.log(`(exit ${status})`);
  if (status !== expectedExit) throw new Error(`Expected exit ${expectedExit}.`);
}

async function logsIn(sandbox, method = 'GET', body) {
  const response = await fetch(`${sandbox.url}/api/datasources/uid/logs`, {
    method,
    headers: { authorization: `Bearer ${sandbox.token}`, 'content-type': 'application/json' },
    ...(body && { body: JSON.stringify(body) }),
  });
  if (!response.ok) throw new Error(`${method} answered ${response.status}.`);
  return response.json();
}

const announce = (title) => console.log(`\n=== ${title}`);
const replaceInLogs = (from, to) => edit(LOGS, (text) => text.replace(from, () => to));

try {
  announce('dev, staging and prod are three simulated Amazon Managed Grafana workspaces, all empty');
  replaceInLogs('https://loki.example', lokiUrl);
  await run('apply --yes', 0);
  await run('plan --detailed-exitcode', 0);

  announce('A good change, a longer timeout for Logs, goes through all three');
  replaceInLogs('timeout: 60', 'timeout: 90');
  await run('apply --yes --verify --rollback', 0);

  announce('A bad change, a wrong path for Logs, stops in dev and is rolled back');
  replaceInLogs(lokiUrl, `${lokiUrl}/v2`);
  await run('apply --yes --verify --rollback', 1);

  announce('It is reverted in git, and no stage has kept it');
  replaceInLogs(`${lokiUrl}/v2`, lokiUrl);
  await run('drift', 0);

  announce('Someone edits Logs in the UI of prod. The scheduled job notices, and an apply repairs it');
  const logs = await logsIn(prod);
  await logsIn(prod, 'PUT', { ...logs, jsonData: { ...logs.jsonData, timeout: 5 } });
  await run('drift', 2);
  await run('apply --yes', 0);
  await run('drift', 0);
} finally {
  loki.close().closeAllConnections();
  for (const sandbox of [dev, staging, prod]) sandbox.stop();
}
