import { randomBytes } from 'node:crypto';
import { afterAll } from 'vitest';
import { GRAFANA_VERSIONS, startSandbox } from '../../src/sandbox/index.js';
import { type Answer, type Body, connect, type Send } from './http.js';

/** A Grafana under test, and the sources that this run made on it. */
export class Target {
  readonly label: string;
  readonly major: number;
  readonly send: Send;
  /** What grafsync needs to reach it. */
  readonly env: Record<string, string>;
  readonly #prefix = `contract-${randomBytes(4).toString('hex')}-`;
  #count = 0;

  constructor(label: string, major: number, url: string, auth: string) {
    this.label = label;
    this.major = major;
    this.send = connect(url, auth);
    this.env = { GRAFANA_URL: url, GRAFANA_AUTH: auth };
  }

  /** Good as a name or a uid. Every source that a test makes has such a name, by which it is cleaned up. */
  unique(): string {
    return this.#prefix + String(++this.#count);
  }

  tryCreate(fields: object = {}): Promise<Answer> {
    const base = { name: this.unique(), uid: this.unique(), type: 'prometheus', access: 'proxy' };
    return this.send('POST', '/api/datasources', { ...base, url: 'http://127.0.0.1:9', ...fields });
  }

  async create(fields: object = {}): Promise<Body> {
    const answer = await this.tryCreate(fields);
    if (answer.status !== 200) throw new Error(`Cannot create a source: ${JSON.stringify(answer)}`);
    return answer.body.datasource;
  }

  /** Sends back what was read, with changes. A field set to undefined is left out. */
  update(source: Body, changes: object = {}): Promise<Answer> {
    return this.send('PUT', `/api/datasources/uid/${source.uid}`, { ...source, ...changes });
  }

  async read(source: Body): Promise<Body> {
    return (await this.send('GET', `/api/datasources/uid/${source.uid}`)).body;
  }

  async list(): Promise<Body[]> {
    return (await this.send('GET', '/api/datasources')).body;
  }

  async othersSources(): Promise<Body[]> {
    return (await this.list()).filter(({ name }) => !name.startsWith(this.#prefix));
  }

  async removeOwnSources(): Promise<void> {
    for (const { name, uid } of await this.list()) {
      if (name.startsWith(this.#prefix)) await this.send('DELETE', `/api/datasources/uid/${encodeURIComponent(uid)}`);
    }
  }
}

/** The Grafana at CONTRACT_GRAFANA_URL, or else a sandbox of each version. */
export async function openTargets(): Promise<Target[]> {
  const url = process.env.CONTRACT_GRAFANA_URL;
  if (url) return [await identify('Grafana', url, process.env.CONTRACT_GRAFANA_AUTH || 'admin:admin')];
  const sandboxes = await Promise.all(GRAFANA_VERSIONS.map((grafanaVersion) => startSandbox({ grafanaVersion })));
  afterAll(() => Promise.all(sandboxes.map((sandbox) => sandbox.close())));
  return Promise.all(sandboxes.map((sandbox) => identify('sandbox', sandbox.url, sandbox.token)));
}

async function identify(kind: string, url: string, auth: string): Promise<Target> {
  const { status, body } = await connect(url, auth)('GET', '/api/frontend/settings');
  if (status !== 200) throw new Error(`Cannot read the version of the ${kind}: status ${status}`);
  const { version } = body.buildInfo;
  return new Target(`${kind} ${version}`, Number.parseInt(version, 10), url, auth);
}
