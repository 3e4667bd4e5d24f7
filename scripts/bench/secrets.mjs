// What secrets and correlations cost in bulk. Each case has a sandbox of its own, which answers at once.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';
import { CLI, spawnSandbox } from '../sandbox-process.mjs';
import { run } from './measure.mjs';
import { source } from './sources.cjs';

const beside = (file) => fileURLToPath(new URL(file, import.meta.url));
const range = (count) => Array.from({ length: count }, (_, index) => index);

function repository(scratch, datasources) {
  const cwd = mkdtempSync(join(scratch, 'secrets-'));
  mkdirSync(join(cwd, 'datasources'));
  writeFileSync(join(cwd, 'datasources/all.yaml'), stringify({ apiVersion: 1, datasources }));
  return cwd;
}

/** Random bytes of the size of a 2048-bit RSA certificate or key. Those of one authority start alike. */
const COMMON_START = randomBytes(150);
function pem(kind) {
  const lines = Buffer.concat([COMMON_START, randomBytes(1070)])
    .toString('base64')
    .match(/.{1,64}/g);
  return `-----BEGIN ${kind}-----\n${lines.join('\n')}\n-----END ${kind}-----\n`;
}

/** The peak memory in MB of two commands, with a certificate and key for each source, and errors that repeat the keys. */
export async function memoryWithCertificates(scratch, count) {
  const cwd = repository(
    scratch,
    range(count).map((index) => ({
      ...source(index),
      jsonData: { tlsAuth: true },
      secureJsonData: { tlsClientCert: `$__file{../${index}.crt}`, tlsClientKey: `$__file{../${index}.key}` },
    })),
  );
  for (const index of range(count)) {
    writeFileSync(join(cwd, `${index}.crt`), pem('CERTIFICATE'));
    writeFileSync(join(cwd, `${index}.key`), pem('PRIVATE KEY'));
  }
  const sandbox = await spawnSandbox();
  const front = spawn(process.execPath, [beside('failing-front.cjs'), sandbox.url], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  try {
    const env = {
      GRAFANA_URL: String(await once(front.stdout, 'data')).trim(),
      GRAFANA_TOKEN: sandbox.token,
      GRAFSYNC_FINGERPRINT_KEY: randomBytes(32).toString('hex'),
    };
    return ['apply --yes', 'drift --verify'].map((command) => {
      const args = ['--require', beside('peak-memory.cjs'), CLI, ...command.split(' ')];
      const { stdout, stderr } = run(process.execPath, args, { cwd, env }, 1);
      if (!(stdout + stderr).includes('cannot load (sensitive)')) throw new Error(`${command} quoted no error.`);
      return [command, /peak-kb (\d+)/.exec(stderr)[1] / 1024];
    });
  } finally {
    front.kill();
    sandbox.stop();
  }
}

/** The CPU seconds of a first apply, and of plans in which each correlation has changed. All have a masked target. */
export async function timeCorrelations(scratch, count) {
  const sandbox = await spawnSandbox();
  const env = { GRAFANA_URL: sandbox.url, GRAFANA_TOKEN: sandbox.token, TICKETS_TOKEN: 'a-token-for-tickets' };
  const time = (command, field) => {
    const correlations = range(count).map((index) => ({
      label: `Link ${index}`,
      type: 'external',
      config: { field, target: { url: `https://tickets.example/${index}/\${TICKETS_TOKEN}` } },
    }));
    const cwd = repository(scratch, [{ ...source(0), correlations }]);
    const args = ['--require', beside('cpu-time.cjs'), CLI, ...command.split(' ')];
    const own = command.includes('--skip-secrets') ? { ...env, TICKETS_TOKEN: '' } : env;
    return [command, Number(/cpu-seconds (\S+)/.exec(run(process.execPath, args, { cwd, env: own }).stderr)[1])];
  };
  try {
    return [time('apply --yes', 'old'), time('plan', 'new'), time('plan --skip-secrets', 'new')];
  } finally {
    sandbox.stop();
  }
}
