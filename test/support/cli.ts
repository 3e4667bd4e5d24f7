import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Ajv } from 'ajv';
import { expect, onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { type SandboxOptions, startSandbox } from '../../src/sandbox/index.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/grafsync.cjs');
export const FINGERPRINT_KEY = 'a-fingerprint-key-for-tests-0123456789';

/** All that a child inherits. The AWS variables are the dummies of vitest.config.ts. */
const INHERITED = [
  'PATH',
  'AWS_EC2_METADATA_DISABLED',
  'AWS_ACCESS_KEY_ID',
  'AWS_SECRET_ACCESS_KEY',
  'AWS_ENDPOINT_URL',
];

const isReport = new Ajv().compile(JSON.parse(readFileSync(join(ROOT, 'schemas/report.schema.json'), 'utf8')));

type Env = Record<string, string | undefined>;

/** A user's repository in a temporary folder, and the built CLI run in it. */
export class Repo {
  readonly dir = realpathSync(mkdtempSync(join(tmpdir(), 'grafsync-')));
  readonly env: Env;
  /** The build that is run. */
  cli = CLI;

  constructor(env: Env = {}) {
    this.env = { ...Object.fromEntries(INHERITED.map((name) => [name, process.env[name]])), HOME: this.dir, ...env };
    onTestFinished(() => rmSync(this.dir, { recursive: true, force: true }));
  }

  /** Anything but text and bytes is written as YAML. */
  write(path: string, content: string | Buffer | object) {
    mkdirSync(dirname(join(this.dir, path)), { recursive: true });
    const isRaw = typeof content === 'string' || Buffer.isBuffer(content);
    writeFileSync(join(this.dir, path), isRaw ? content : stringify(content));
  }

  read(path: string) {
    return readFileSync(join(this.dir, path), 'utf8');
  }

  declare(datasources: object[], rest: object = {}) {
    this.write('datasources/main.yaml', { apiVersion: 1, ...rest, datasources });
  }

  /** A command line given as text is split at its spaces. */
  start(command: string | string[], env: Env = {}) {
    const args = typeof command === 'string' ? command.split(' ').filter(Boolean) : command;
    const child = spawn(process.execPath, [this.cli, ...args], {
      cwd: this.dir,
      env: { ...this.env, ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const output = { stdout: '', stderr: '' };
    child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
    child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
    const finished = new Promise<{ code: number | null; stdout: string; stderr: string; all: string }>((resolve) =>
      child.on('close', (code) => resolve({ code, ...output, all: output.stdout + output.stderr })),
    );
    return { child, output, finished };
  }

  run(command: string | string[], env: Env = {}) {
    return this.start(command, env).finished;
  }

  /** Runs with --format json, holding a report to its schema. `changes` and `actions` ("create uid") are those of all workspaces. */
  async json(command: string | string[], env: Env = {}) {
    const result = await this.run(
      typeof command === 'string' ? `${command} --format json` : [...command, '--format', 'json'],
      env,
    );
    const report = JSON.parse(result.stdout);
    if (report.command) expect(isReport(report) ? [] : isReport.errors).toEqual([]);
    const changes = (report.workspaces ?? []).flatMap((workspace) => workspace.changes ?? []);
    const actions: string[] = changes.map(({ action, uid }) => `${action} ${uid}`);
    const codes: string[] = (report.diagnostics ?? []).map(({ code }) => code);
    return { ...result, report, changes, actions, codes };
  }

  /** Applies, and demands success and then an empty plan. */
  async expectConverges(flags = '', env: Env = {}) {
    const applied = await this.json(`apply --yes ${flags}`, env);
    expect(applied.code, applied.stderr).toBe(0);
    await this.expectNoChanges(flags.replace(/--(preflight|verify)/g, ''), env);
    return applied;
  }

  async expectNoChanges(flags = '', env: Env = {}) {
    const planned = await this.run(`plan --detailed-exitcode ${flags}`, env);
    expect(planned.code, planned.all).toBe(0);
  }
}

export async function sandboxForTest(options: SandboxOptions = {}) {
  const sandbox = await startSandbox(options);
  onTestFinished(() => sandbox.close());
  return sandbox;
}

/** A sandbox, and a repository whose environment points at it. */
export async function setUp(options: SandboxOptions = {}, env: Env = {}) {
  const sandbox = await sandboxForTest(options);
  const repo = new Repo({ GRAFANA_URL: sandbox.url, GRAFANA_TOKEN: sandbox.token, ...env });
  return { sandbox, repo, org: sandbox.org() };
}

export function isWrite({ method, path }: { method: string; path: string }) {
  return method !== 'GET' && path !== '/api/ds/query';
}

/** An entry whose name is its uid in capitals. */
export function source(uid: string, fields: object = {}) {
  return { name: uid.toUpperCase(), uid, type: 'prometheus', url: `http://${uid}.example:9090`, ...fields };
}
