import type { Environment } from '../../model/declared.js';
import { GrafsyncError, systemCode } from '../../model/errors.js';
import { interrupted } from '../../model/interruption.js';
import { Redactor } from '../../model/redactor.js';

/** They would lead git to another repository, or open a window that asks for a password. */
const UNWANTED =
  /^(GIT_(DIR|WORK_TREE|INDEX_FILE|OBJECT_DIRECTORY|COMMON_DIR|NAMESPACE|TRACE\w*|CURL_VERBOSE)|SSH_ASKPASS)$/;
const NO_PROMPTS = { GIT_TERMINAL_PROMPT: '0', GCM_INTERACTIVE: 'never', SSH_ASKPASS_REQUIRE: 'never', LC_ALL: 'C' };
const SETTINGS = [
  'core.hooksPath=/dev/null',
  'core.autocrlf=false',
  'core.sparseCheckout=false',
  'gc.auto=0',
  'maintenance.auto=false',
];
const MAX_STDERR = 20_000;

/** Runs git so that it never asks, always ends, and never shows the credentials in `url`. */
export class GitCommand {
  readonly #env: Environment;
  readonly #signal: AbortSignal | undefined;
  readonly #redactor = new Redactor();

  constructor(url: string, env: Environment, signal: AbortSignal | undefined) {
    this.#env = { ...Object.fromEntries(Object.entries(env).filter(([name]) => !UNWANTED.test(name))), ...NO_PROMPTS };
    this.#signal = signal;
    // A password with an unescaped / or @ is taken apart by git, which then names the pieces.
    const credentials = [/:\/\/(.*)@/s.exec(url)?.[1], /\?(.*)/s.exec(url)?.[1]].flatMap((part) => part ?? []);
    for (const part of credentials.flatMap((whole) => [whole, ...whole.split(/[:/@?#&=]/)]))
      if (part !== 'git') this.#redactor.add(part);
  }

  /** Resolves with what it prints. */
  async run(cwd: string, args: readonly string[], timeoutMs: number): Promise<string> {
    const { spawn } = await import('node:child_process');
    const signal = this.#signal;
    if (signal?.aborted) throw interrupted();
    const failure = (why: string) => new GrafsyncError('git-failed', `git ${args[0]} ${why}`);
    // In a session of its own it has no terminal, on which ssh would ask, and can be ended with all that it started.
    const child = spawn('git', [...SETTINGS.flatMap((setting) => ['-c', setting]), ...args], {
      cwd,
      env: this.#env,
      stdio: ['ignore', 'pipe', 'pipe'],
      detached: true,
    });
    let [stdout, stderr] = ['', ''];
    child.stdout.setEncoding('utf8').on('data', (text: string) => (stdout += text));
    child.stderr.setEncoding('utf8').on('data', (text: string) => (stderr = (stderr + text).slice(0, MAX_STDERR)));

    let ended: GrafsyncError | undefined;
    const end = (why: GrafsyncError) => {
      ended = why;
      try {
        // oxlint-disable-next-line no-restricted-globals -- Only this reaches a group of processes.
        if (child.pid !== undefined) process.kill(-child.pid, 'SIGKILL');
      } catch {
        child.kill('SIGKILL');
      }
      for (const pipe of [child.stdout, child.stderr]) pipe.destroy();
    };
    const stop = () => end(interrupted());
    const timer = setTimeout(
      end,
      timeoutMs,
      failure(`timed out after ${timeoutMs / 1000} s. Check the server, or raise --timeout.`),
    );
    signal?.addEventListener('abort', stop);
    const code = await new Promise((resolve) => {
      child.on('close', resolve).on('error', (cause) => {
        ended = failure(`could not be started (${systemCode(cause)}). Check that git is installed and on PATH.`);
        resolve(undefined);
      });
    });
    clearTimeout(timer);
    signal?.removeEventListener('abort', stop);
    if (code === 0 && !ended) return stdout;
    // The time that an attempt took would make each failure look new.
    const said = stderr.replace(/(?<=:\/\/)\S*@/g, '').replace(/ after \d+ ms/g, '');
    throw ended ?? failure(`failed: ${this.#redactor.quote(said)}`);
  }
}
