import { setTimeout as sleep } from 'node:timers/promises';
import { openHttp } from '../grafana/http.js';
import { badOption, GrafsyncError } from '../model/errors.js';
import type { HttpConnection, HttpResponse } from '../model/http.js';
import { parseJson } from '../model/json.js';
import { runnerVariable } from './job.js';

const TIMEOUT_MS = 30_000;
const ATTEMPTS = 3;
const PAUSE_SECONDS = 1;
const MAX_PAUSE_SECONDS = 60;
const PAGE_SIZE = 100;

interface Call {
  method: 'GET' | 'POST' | 'PATCH';
  path: string;
  body?: object;
  /** The line under `permissions` that allows it. */
  needs: string;
}

/** GitHub's REST API. Nothing that it answers is ever quoted. */
export class GitHub {
  /** The path of the workflow's repository. */
  readonly repository = `/repos/${runnerVariable('GITHUB_REPOSITORY')}`;
  readonly #connection: HttpConnection;
  readonly #token: string;

  constructor(connection: HttpConnection, token: string) {
    this.#connection = connection;
    this.#token = token;
  }

  async send<Result extends object>(call: Call): Promise<Result> {
    return bodyOf(await this.#exchange(call), call) as Result;
  }

  /** Pages are asked for by number, so that the token never follows a link. */
  async list<Item>(path: string, needs: string, filter: Record<string, string> = {}): Promise<Item[]> {
    const items: Item[] = [];
    for (let page = 1; ; page++) {
      const query = new URLSearchParams({ ...filter, per_page: String(PAGE_SIZE), page: String(page) });
      const call = { method: 'GET', path: `${path}?${query.toString()}`, needs } as const;
      const reply = await this.#exchange(call);
      const found = bodyOf(reply, call);
      if (!Array.isArray(found)) throw failure(call, 'is not a list. Check GITHUB_API_URL and any proxy');
      items.push(...(found as Item[]));
      if (found.length === 0 || !String(reply.headers.link).includes('rel="next"')) return items;
    }
  }

  /** Whose token it is. Undefined for a workflow's or an app's, which may not ask. */
  async userLogin(): Promise<string | undefined> {
    const call = { method: 'GET', path: '/user', needs: 'contents: read' } as const;
    const reply = await this.#exchange(call);
    return reply.status === 403 ? undefined : (bodyOf(reply, call) as { login?: string }).login;
  }

  async #exchange({ method, path, body }: Call): Promise<HttpResponse> {
    const headers = {
      accept: 'application/vnd.github+json',
      authorization: `Bearer ${this.#token}`,
      'content-type': 'application/json',
      'user-agent': 'grafsync',
      'x-github-api-version': '2022-11-28',
    };
    // A POST that failed may still have been carried out, and a second one would leave two comments.
    const isRepeatable = method !== 'POST';
    for (let attempt = 1; ; attempt++) {
      const isLast = attempt === ATTEMPTS;
      const reply = await this.#connection
        .send({ method, path, headers, body: body && JSON.stringify(body) })
        .catch((cause: unknown) => {
          if (isRepeatable && !isLast) return undefined;
          const kind = cause instanceof GrafsyncError ? cause.code : 'no reply';
          throw new GrafsyncError('github-api', `GitHub's API did not answer (${kind}). Run the job again.`);
        });
      const pause = Number(reply?.headers['retry-after'] ?? PAUSE_SECONDS);
      const isPassing = reply && (isRateLimited(reply) || (isRepeatable && reply.status >= 500));
      if (reply && (isLast || !isPassing || !(pause <= MAX_PAUSE_SECONDS))) return reply;
      await sleep(pause * 1000);
    }
  }
}

export async function withGitHub<Result>(
  token: string | undefined,
  use: (github: GitHub) => Promise<Result>,
): Promise<Result> {
  if (!token || !/^[!-~]+$/.test(token)) {
    throw badOption('The input "github-token" is empty, or is not a token.');
  }
  const url = runnerVariable('GITHUB_API_URL');
  const connection = await openHttp({ url, env: process.env, timeoutMs: TIMEOUT_MS, connections: 1 });
  try {
    return await use(new GitHub(connection, token));
  } finally {
    await connection.close();
  }
}

function isRateLimited({ status, headers }: HttpResponse): boolean {
  return status === 429 || (status === 403 && ('retry-after' in headers || headers['x-ratelimit-remaining'] === '0'));
}

function bodyOf(reply: HttpResponse, call: Call): object {
  if (reply.status >= 300) throw failure(call, `is ${reply.status}. ${adviceFor(reply, call)}`);
  const parsed = parseJson(reply.body);
  if (typeof parsed === 'object' && parsed !== null) return parsed;
  throw failure(call, 'is not JSON. Check GITHUB_API_URL and any proxy');
}

function adviceFor(reply: HttpResponse, { needs }: Call): string {
  if (isRateLimited(reply)) return 'The token is over its rate limit: run the job again later';
  if (reply.status === 401) return 'Check the input "github-token"';
  if (reply.status === 403) return `The job needs the permission "${needs}"`;
  if (reply.status === 404) return `Check that it exists, and that the job has the permission "${needs}"`;
  if (reply.status === 410) return 'Turn on issues for the repository, or set the input "issue" to false';
  return 'Run the job again';
}

function failure({ method, path }: Call, problem: string): GrafsyncError {
  return new GrafsyncError('github-api', `GitHub's answer to ${method} ${path.replace(/\?.*/, '')} ${problem}.`);
}
