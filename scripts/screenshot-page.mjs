// Makes docs/page.png, or the file that is named: the real page, of three sandboxes that have drifted.
// It needs a build, and chromium on PATH.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';
import { launchChromium } from './chromium.mjs';
import { CLI, spawnSandbox } from './sandbox-process.mjs';

const TYPES = {
  Metrics: 'prometheus',
  Logs: 'loki',
  Traces: 'tempo',
  Search: 'elasticsearch',
  Legacy: 'graphite',
  Spans: 'zipkin',
};
const datasources = Object.entries(TYPES).map(([name, type]) => {
  const uid = name.toLowerCase();
  return { name, uid, type, url: `https://${uid}.example`, jsonData: { timeout: 60 } };
});

const cwd = mkdtempSync(join(tmpdir(), 'grafsync-page-'));
process.on('exit', () => rmSync(cwd, { recursive: true }));
const sandboxes = { dev: await spawnSandbox(), staging: await spawnSandbox(), prod: await spawnSandbox() };
const env = {};
const workspaces = {};
for (const [name, { url, token }] of Object.entries(sandboxes)) {
  env[`TOKEN_${name}`] = token;
  workspaces[name] = { url, token: `$__env{TOKEN_${name}}` };
}
mkdirSync(join(cwd, 'datasources'));
writeFileSync(join(cwd, 'grafsync.yaml'), stringify({ owner: 'platform', workspaces }));
writeFileSync(join(cwd, 'datasources/main.yaml'), stringify({ apiVersion: 1, datasources }));

grafsync(0, 'apply', '--yes');
const metrics = await call(sandboxes.prod, 'GET', 'metrics');
await call(sandboxes.prod, 'PUT', 'metrics', { ...metrics, jsonData: { ...metrics.jsonData, timeout: 120 } });
await call(sandboxes.staging, 'DELETE', 'traces');
const html = grafsync(2, 'drift', '--format', 'html');
for (const { stop } of Object.values(sandboxes)) stop();

const browser = await launchChromium();
const page = await browser.newPage({ viewport: { width: 1280, height: 400 } });
await page.setContent(html);
const path = process.argv[2] ?? fileURLToPath(new URL('../docs/page.png', import.meta.url));
await page.screenshot({ path, fullPage: true });
await browser.close();

function grafsync(expectedCode, ...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...args], { cwd, env, encoding: 'utf8' });
  if (status !== expectedCode) throw new Error(`grafsync ${args.join(' ')} exited ${status}: ${stderr}`);
  return stdout;
}

async function call({ url, token }, method, uid, body) {
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
  const reply = await fetch(`${url}/api/datasources/uid/${uid}`, {
    method,
    headers,
    ...(body && { body: JSON.stringify(body) }),
  });
  if (!reply.ok) throw new Error(`${method} ${uid} was answered ${reply.status}.`);
  return reply.json();
}
