import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

type Edit = (body: string, request: { method: string; path: string }) => string;

/** Stands in front of a sandbox and edits the text of requests or replies, as a Grafana that differs from it would. */
export async function relayTo(url: string, edits: { request?: Edit; reply?: Edit }) {
  const server = createServer(async (incoming, outgoing) => {
    const request = { method: incoming.method, path: incoming.url };
    const sent = await text(incoming);
    const reply = await fetch(url + request.path, {
      method: request.method,
      headers: { authorization: incoming.headers.authorization, 'content-type': 'application/json' },
      body: sent === '' ? undefined : (edits.request?.(sent, request) ?? sent),
    });
    const body = await reply.text();
    outgoing.writeHead(reply.status).end(edits.reply?.(body, request) ?? body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** An edit of a body's JSON, in place. */
export function editingJson(edit: (json, request: { method: string; path: string }) => unknown): Edit {
  return (body, request) => {
    const json = JSON.parse(body);
    edit(json, request);
    return JSON.stringify(json);
  };
}
