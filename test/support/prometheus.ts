import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const USER = 'grafana';
const PASSWORD = 'prometheus-test-password';
// Prometheus takes only bcrypt, which Node lacks. This is PASSWORD at the lowest cost.
const PASSWORD_HASH = '$2b$04$.FBvNL/kEni5p850IWcU7unyam3m.ceMbOi/9AE4VCDwW9AeAafM2';
const START_TIMEOUT_MS = 50_000;

export const hasPrometheus = spawnSync('prometheus', ['--version']).status === 0;

export interface Prometheus {
  url: string;
  user: string;
  password: string;
  stop(): Promise<void>;
}

/** Starts a real Prometheus behind basic auth. It scrapes itself, and `up{job="self"}` is 1 when this resolves. */
export async function startPrometheus(): Promise<Prometheus> {
  const address = `127.0.0.1:${await freePort()}`;
  const folder = await mkdtemp(join(tmpdir(), 'grafsync-prometheus-'));
  const job = {
    job_name: 'self',
    scrape_interval: '1s',
    basic_auth: { username: USER, password: PASSWORD },
    static_configs: [{ targets: [address] }],
  };
  await writeFile(join(folder, 'config.yml'), JSON.stringify({ scrape_configs: [job] }));
  await writeFile(join(folder, 'web.yml'), JSON.stringify({ basic_auth_users: { [USER]: PASSWORD_HASH } }));
  const flags = ['--config.file=config.yml', '--web.config.file=web.yml', '--storage.tsdb.path=data'];
  const child = spawn('prometheus', [...flags, `--web.listen-address=${address}`], {
    cwd: folder,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  let log = '';
  child.stderr.on('data', (chunk: Buffer) => (log += chunk.toString()));
  const closed = once(child, 'close');
  const stop = async () => {
    child.kill('SIGKILL');
    await closed;
    await rm(folder, { recursive: true, force: true });
  };

  const url = `http://${address}`;
  const deadline = Date.now() + START_TIMEOUT_MS;
  while (!(await hasScrapedItself(url))) {
    if (child.exitCode !== null || Date.now() > deadline) {
      await stop();
      throw new Error(`Prometheus did not start:\n${log}`);
    }
    await sleep(200);
  }
  return { url, user: USER, password: PASSWORD, stop };
}

async function hasScrapedItself(url: string): Promise<boolean> {
  const headers = { authorization: `Basic ${btoa(`${USER}:${PASSWORD}`)}` };
  try {
    const response = await fetch(`${url}/api/v1/query?query=${encodeURIComponent('up == 1')}`, { headers });
    return (await response.text()).includes('"job":"self"');
  } catch {
    return false;
  }
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
