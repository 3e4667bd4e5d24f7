// As much of a GitHub runner as action.yml and the example workflows need, so that the tests run those very files.
import type { ChildProcess } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { runInNewContext } from 'node:vm';
import { parse } from 'yaml';
import { Repo } from './cli.js';
import { type FakeGitHub, REPOSITORY } from './fake-github.js';
import { type Env, startProgram } from './job-shell.js';

export interface Step {
  id?: string;
  if?: string;
  uses?: string;
  run?: string;
  with?: Record<string, unknown>;
  env?: Record<string, unknown>;
}

export type Contexts = Record<string, object>;

/** The expressions in use are paths, comparisons, `&&`, `||` and `fromJSON`, which all read as JavaScript. */
export function evaluate(expression: string, contexts: Contexts) {
  const source = expression.replace(/\b[a-z]+(\.[\w-]+)+/g, (path) => `at("${path}")`);
  const at = (path: string) => path.split('.').reduce((value, key) => value?.[key], contexts) ?? '';
  return runInNewContext(source, { at, fromJSON: JSON.parse });
}

export function expand(template: unknown, contexts: Contexts) {
  return String(template).replace(/\$\{\{(.*?)\}\}/g, (_, expression) => evaluate(expression, contexts));
}

export function expandAll(templates: Record<string, unknown> | undefined, contexts: Contexts) {
  return Object.fromEntries(Object.entries(templates ?? {}).map(([key, value]) => [key, expand(value, contexts)]));
}

export class Job {
  log = '';
  code: number | null = 0;
  /** Stands in for an action that is not in the workspace. */
  onRemoteAction: (name: string, inputs: Record<string, string>) => void = () => {};
  readonly #files = new Repo();
  readonly #workspace: Repo;
  readonly #env: Env;
  #child?: ChildProcess;

  constructor(workspace: Repo, api: FakeGitHub, event: object) {
    this.#workspace = workspace;
    this.#files.write('event.json', JSON.stringify(event));
    this.#files.write('summary.md', '');
    this.#env = {
      ...workspace.env,
      GITHUB_ACTIONS: 'true',
      GITHUB_API_URL: api.url,
      GITHUB_SERVER_URL: 'https://github.example',
      GITHUB_REPOSITORY: REPOSITORY,
      GITHUB_RUN_ID: '4242',
      GITHUB_SHA: 'e'.repeat(40),
      GITHUB_EVENT_PATH: join(this.#files.dir, 'event.json'),
      GITHUB_STEP_SUMMARY: join(this.#files.dir, 'summary.md'),
      GITHUB_OUTPUT: join(this.#files.dir, 'output'),
      RUNNER_TEMP: this.#files.dir,
    };
  }

  get summary() {
    return this.#files.read('summary.md');
  }

  /** The lines that a runner would obey. */
  get commands() {
    return this.log.split(/[\r\n]/).filter((line) => /^\s*::|##\[/.test(line));
  }

  /** Signals the running step's own process, as a runner does. Resolves when the step has answered. */
  cancel(signal: 'SIGINT' | 'SIGTERM') {
    return new Promise<undefined>((resolve) => {
      this.#child?.stderr?.on('data', (text: string) => text.includes(`Stopping on ${signal}`) && resolve(undefined));
      this.#child?.kill(signal);
    });
  }

  /** Stops at the first failure. Gives the `steps` context. */
  async runSteps(list: Step[], outer: Contexts, outerEnv: Env = {}) {
    const steps: Record<string, { outputs: Record<string, string> }> = {};
    const contexts = { ...outer, steps };
    for (const step of list) {
      if (this.code !== 0 || (step.if && !evaluate(step.if, contexts))) continue;
      const env = { ...outerEnv, ...expandAll(step.env, contexts) };
      const inputs = expandAll(step.with, contexts);
      let outputs = {};
      if (step.run) outputs = await this.#runScript(expand(step.run, contexts), env);
      else if (step.uses?.includes('@')) this.onRemoteAction(step.uses.split('@')[0], inputs);
      else outputs = await this.#runAction(resolve(this.#workspace.dir, step.uses ?? ''), inputs, outer, env);
      steps[step.id ?? ''] = { outputs };
    }
    return steps;
  }

  async #runAction(folder: string, given: Record<string, string>, { github }: Contexts, env: Env) {
    const action = parse(readFileSync(join(folder, 'action.yml'), 'utf8'));
    const unknown = Object.keys(given).find((name) => !(name in action.inputs));
    if (unknown) throw new Error(`${action.name} has no input "${unknown}".`);
    const pick = (entries: object, key: string) =>
      Object.fromEntries(Object.entries(entries).map(([name, entry]) => [name, entry[key] ?? '']));
    const inputs = { ...expandAll(pick(action.inputs, 'default'), { github }), ...given };
    if (action.runs.using !== 'composite') {
      const named = Object.entries(inputs).map(([name, value]) => [`INPUT_${name.toUpperCase()}`, value]);
      return this.#run([process.execPath, join(folder, action.runs.main)], { ...env, ...Object.fromEntries(named) });
    }
    const steps = await this.runSteps(action.runs.steps, { github, inputs }, { ...env, GITHUB_ACTION_PATH: folder });
    return expandAll(pick(action.outputs ?? {}, 'value'), { steps });
  }

  #runScript(script: string, env: Env) {
    this.#files.write('step.sh', script);
    return this.#run(['bash', '--noprofile', '--norc', '-eo', 'pipefail', join(this.#files.dir, 'step.sh')], env);
  }

  async #run(program: string[], env: Env) {
    this.#files.write('output', '');
    const { child, finished } = startProgram(program, this.#workspace.dir, { ...this.#env, ...env });
    this.#child = child;
    const { code, log } = await finished;
    this.code = code;
    this.log += log;
    return Object.fromEntries(
      [...this.#files.read('output').matchAll(/^(.*?)=(.*)$/gm)].map((match) => match.slice(1)),
    );
  }
}

/** Opens a pull request, and gives the event that it starts. */
export function openPullRequest(api: FakeGitHub, { fromFork = false } = {}) {
  const { number } = api.addIssue({ pull_request: {} });
  const repo = { id: 1, full_name: REPOSITORY };
  const head = { sha: 'a'.repeat(40), repo: fromFork ? { id: 2, full_name: 'fork/observability' } : repo };
  return { pull_request: { number, head, base: { repo } } };
}
