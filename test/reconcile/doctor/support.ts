import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import type { Sandbox } from '../../../src/sandbox/index.js';
import { type Answer, type Body, connect } from '../../contract/http.js';

interface Call {
  /** The method and the path, without the query. */
  route: string;
  body: Body;
  /** Sends it on to the sandbox, with another body if one is given. */
  pass(body?: Body): Promise<Answer>;
}

/** Undefined lets the call through untouched. */
export type Tamper = (call: Call) => Answer | undefined | Promise<Answer | undefined>;

/** The URL of a loopback front to `sandbox` that alters requests or replies. */
export async function tampered(sandbox: Sandbox, tamper: Tamper): Promise<string> {
  const server = createServer(async (request, response) => {
    const { method = 'GET', url = '/', headers } = request;
    const sent = await text(request);
    const body = sent === '' ? undefined : JSON.parse(sent);
    const send = connect(sandbox.url, (headers.authorization ?? '').replace('Bearer ', ''));
    const call = { route: `${method} ${url.split('?')[0]}`, body, pass: (other = body) => send(method, url, other) };
    const answer = (await tamper(call)) ?? (await call.pass());
    response.writeHead(answer.status, { 'content-type': 'application/json' }).end(JSON.stringify(answer.body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

export const NO_ROUTE = { status: 404, body: { message: 'Not found' } };

export const answers =
  (route: RegExp, answer: Answer): Tamper =>
  (call) =>
    route.test(call.route) ? answer : undefined;

export const sends =
  (route: RegExp, change: (body: Body) => Body): Tamper =>
  (call) =>
    route.test(call.route) ? call.pass(change(call.body)) : undefined;

export const replies =
  (route: RegExp, change: (body: Body) => Body): Tamper =>
  async (call) => {
    if (!route.test(call.route)) return undefined;
    const answer = await call.pass();
    return answer.status === 200 ? { status: 200, body: change(answer.body) } : answer;
  };

/** The status of each finding of one workspace, by id. */
export function statuses(diagnosis: Body, index = 0): Record<string, string> {
  return Object.fromEntries(diagnosis.workspaces[index].findings.map(({ id, status }) => [id, status]));
}

export function withStatus(diagnosis: Body, status: string): string[] {
  return Object.entries(statuses(diagnosis)).flatMap(([id, found]) => (found === status ? id : []));
}

export function messageOf(diagnosis: Body, id: string): string {
  return diagnosis.workspaces[0].findings.find((finding) => finding.id === id).message;
}
