import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

export const REPOSITORY = 'example/observability';
export const BOT = 'github-actions[bot]';

const MAX_BODY = 65_536;
const MAX_TITLE = 256;
const BASE_PATH = '/api/v3';

export type Permissions = Partial<Record<string, 'read' | 'write' | 'none'>>;

interface Account {
  login: string;
  permissions: Permissions;
}

interface Issue {
  number: number;
  title: string;
  body: string | null;
  state: string;
  user: { login: string } | null;
  pull_request?: object;
}

interface Comment {
  id: number;
  issue: number;
  body: string;
  user: { login: string } | null;
}

interface Reply {
  status: number;
  body: unknown;
  headers?: Record<string, string>;
}

type Fields = Partial<Pick<Issue, 'title' | 'state'> & { body: string }>;

const refusal = (status: number, message: string): Reply => ({ status, body: { message } });
const NOT_FOUND = refusal(404, 'Not Found');
const FORBIDDEN = refusal(403, 'Resource not accessible by integration');
const INVALID = refusal(422, 'Validation Failed');

/** The part of GitHub's REST API that the action uses, with its documented limits, paging and permissions. */
export class FakeGitHub {
  url = '';
  defaultBranch = 'main';
  hasIssues = true;
  /** Commit ids by branch. */
  readonly tips = new Map<string, string>();
  readonly issues: Issue[] = [];
  readonly comments: Comment[] = [];
  /** As "METHOD /path". */
  readonly requests: string[] = [];
  /** May answer in the server's place. `handle` carries the request out. */
  intercept: ((request: string, handle: () => Reply) => Reply | 'drop' | undefined) | undefined;
  readonly #accounts = new Map<string, Account>();

  static async start() {
    const github = new FakeGitHub();
    const server = createServer(async (request, response) => {
      const reply = github.#answer(request, await text(request));
      if (reply === 'drop') response.destroy();
      else response.writeHead(reply.status, reply.headers).end(JSON.stringify(reply.body));
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => server.close().closeAllConnections());
    github.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}${BASE_PATH}`;
    return github;
  }

  /** A login that ends in [bot] is an app's, as that of a workflow's own token is. */
  grant(permissions: Permissions, login = BOT) {
    const token = `ghs_fakeTokenNumber${this.#accounts.size}`;
    this.#accounts.set(token, { login, permissions });
    return token;
  }

  addIssue(fields: Partial<Issue> = {}) {
    const issue = {
      number: this.issues.length + 1,
      title: 'A title',
      body: null,
      state: 'open',
      user: null,
      ...fields,
    };
    this.issues.push(issue);
    return issue;
  }

  addComment(issue: number, login: string | null, body: string) {
    const comment = { id: 1000 + this.comments.length, issue, body, user: login === null ? null : { login } };
    this.comments.push(comment);
    return comment;
  }

  #answer({ method, url: target = '', headers }: IncomingMessage, body: string): Reply | 'drop' {
    const url = new URL(target, this.url);
    const request = `${method} ${url.pathname.replace(BASE_PATH, '')}`;
    this.requests.push(request);
    if (!target.startsWith(BASE_PATH)) return NOT_FOUND;
    if (!headers['user-agent']) return refusal(403, 'Request forbidden by administrative rules.');
    const account = this.#accounts.get(headers.authorization?.replace(/^Bearer /, '') ?? '');
    if (!account) return refusal(401, 'Bad credentials');

    const handle = () => {
      const fields: Fields = body === '' ? {} : JSON.parse(body);
      if ((fields.body?.length ?? 0) > MAX_BODY || (fields.title?.length ?? 0) > MAX_TITLE) return INVALID;
      return this.#route(request.replace(`/repos/${REPOSITORY}`, '~'), url, fields, account);
    };
    return this.intercept?.(request, handle) ?? handle();
  }

  #route(request: string, url: URL, fields: Fields, { login, permissions }: Account): Reply {
    const may = (scope: string) =>
      permissions[scope] === 'write' || (permissions[scope] === 'read' && request.startsWith('GET'));
    const mayTouch = (issue: Issue) => may(issue.pull_request ? 'pull-requests' : 'issues');
    const id = Number(/\/(\d+)/.exec(request)?.[1]);

    if (request.startsWith('GET ~/git/ref/heads/')) {
      const sha = this.tips.get(decodeURIComponent(request.slice('GET ~/git/ref/heads/'.length)));
      if (!may('contents')) return FORBIDDEN;
      return sha ? { status: 200, body: { object: { type: 'commit', sha } } } : NOT_FOUND;
    }
    if (request.startsWith('GET ~/compare/')) {
      const body = { status: 'diverged', total_commits: 0, commits: [] };
      return may('contents') ? { status: 200, body } : FORBIDDEN;
    }
    const route = request.replace(/\/\d+/, '/N');
    const comment = route === 'PATCH ~/issues/comments/N' ? this.comments.find((one) => one.id === id) : undefined;
    const issue = this.issues.find(({ number }) => number === (comment?.issue ?? id));
    if (route.includes('/N') && !issue) return NOT_FOUND;
    if (issue ? !mayTouch(issue) : route.endsWith('/issues') && !may('issues')) return FORBIDDEN;

    switch (route) {
      case 'GET /user':
        return login.endsWith('[bot]') ? FORBIDDEN : { status: 200, body: { login } };
      case 'GET ~':
        return { status: 200, body: { default_branch: this.defaultBranch } };
      case 'GET ~/issues': {
        const creator = url.searchParams.get('creator')?.toLowerCase();
        const theirs = this.issues.filter(({ user }) => !creator || user?.login.toLowerCase() === creator);
        return pageOf(theirs.filter(({ state }) => state === 'open').toReversed(), url);
      }
      case 'POST ~/issues':
        if (!this.hasIssues) return refusal(410, 'Issues are disabled for this repo');
        return fields.title ? { status: 201, body: this.addIssue({ ...fields, user: { login } }) } : INVALID;
      case 'PATCH ~/issues/N':
        return { status: 200, body: Object.assign(issue ?? {}, fields) };
      case 'GET ~/issues/N/comments':
        return pageOf(
          this.comments.filter((one) => one.issue === id),
          url,
        );
      case 'POST ~/issues/N/comments':
        return fields.body ? { status: 201, body: this.addComment(id, login, fields.body) } : INVALID;
      case 'PATCH ~/issues/comments/N':
        // Write access edits anyone's comment.
        return comment ? { status: 200, body: Object.assign(comment, fields) } : NOT_FOUND;
      default:
        return NOT_FOUND;
    }
  }
}

function pageOf(items: unknown[], url: URL): Reply {
  const size = Math.min(Number(url.searchParams.get('per_page') ?? 30), 100);
  const page = Number(url.searchParams.get('page') ?? 1);
  const link = (to: number, rel: string) => `<${url.origin}${url.pathname}?per_page=${size}&page=${to}>; rel="${rel}"`;
  const links = [page > 1 && link(page - 1, 'prev'), page * size < items.length && link(page + 1, 'next')];
  const header = links.filter(Boolean).join(', ');
  return { status: 200, body: items.slice((page - 1) * size, page * size), headers: header ? { link: header } : {} };
}
