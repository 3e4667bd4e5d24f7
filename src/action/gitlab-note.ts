// A program of its own, for GitLab's plan job: keeps its standard input as the one comment on the merge request.
import { text } from 'node:stream/consumers';
import { prepareProcess } from '../cli/process-setup.js';
import { printDiagnostics } from '../cli/terminal.js';
import { openHttp } from '../grafana/http.js';
import { warning } from '../model/diagnostic.js';
import { GrafsyncError, toDiagnostic } from '../model/errors.js';
import { type HttpConnection, isHeaderValue } from '../model/http.js';
import { type Json, listAt, numberAt, parseJson, textAt } from '../model/json.js';

/** The argument tells one project's comment from another's in the same repository. */
const MARKER = `<!-- ${['grafsync plan', ...process.argv.slice(2)].join(' ')} -->`;
const TIMEOUT_MS = 30_000;
const PAGE_SIZE = 100;

const failure = (message: string) => new GrafsyncError('comment-skipped', message);

function variable(name: string): string {
  const value = process.env[name]?.trim();
  if (value && isHeaderValue(value)) return value;
  throw failure(`${name} is not set, or holds a character that cannot be sent.`);
}

async function send(gitlab: HttpConnection, method: string, path: string, body?: object): Promise<Json> {
  const headers = { 'private-token': variable('GRAFSYNC_GITLAB_TOKEN'), 'content-type': 'application/json' };
  const reply = await gitlab.send({ method, path, headers, body: body && JSON.stringify(body) });
  const parsed = reply.status < 300 ? parseJson(reply.body) : undefined;
  if (parsed !== undefined) return parsed;
  throw failure(`GitLab answered ${reply.status}. GRAFSYNC_GITLAB_TOKEN needs the scope api and the role Reporter.`);
}

/** Anyone can type the marker, so the author counts too. */
async function findOwnNote(gitlab: HttpConnection, notes: string): Promise<number | undefined> {
  const self = numberAt(await send(gitlab, 'GET', '/user'), 'id');
  for (let page = 1; ; page++) {
    const found = listAt(await send(gitlab, 'GET', `${notes}?sort=asc&per_page=${PAGE_SIZE}&page=${page}`));
    const own = found.find(
      (note) => numberAt(note, 'author', 'id') === self && textAt(note, 'body').startsWith(MARKER),
    );
    if (own || found.length < PAGE_SIZE) return numberAt(own, 'id');
  }
}

async function keepNote(): Promise<void> {
  const plan = await text(process.stdin);
  const body = {
    body: `${MARKER}\n${plan}\n[This job](${variable('CI_JOB_URL')}), for ${variable('CI_COMMIT_SHA')}\n`,
  };
  const notes = `/projects/${variable('CI_MERGE_REQUEST_PROJECT_ID')}/merge_requests/${variable('CI_MERGE_REQUEST_IID')}/notes`;
  const url = variable('CI_API_V4_URL');
  const gitlab = await openHttp({ url, env: process.env, timeoutMs: TIMEOUT_MS, connections: 1 });
  try {
    const id = await findOwnNote(gitlab, notes);
    await (id === undefined ? send(gitlab, 'POST', notes, body) : send(gitlab, 'PUT', `${notes}/${id}`, body));
  } finally {
    await gitlab.close();
  }
}

prepareProcess();
// The log holds the plan too, so a comment that cannot be written fails nothing.
keepNote().catch((cause: unknown) =>
  printDiagnostics([warning('comment-skipped', `No comment was written. ${toDiagnostic(cause).message}`)]),
);
