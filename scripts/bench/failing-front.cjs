// Stands before the sandbox at the given URL. It refuses every hundredth create and fails every health check, each
// with a message that repeats the source's private key.
const { createServer } = require('node:http');
const { text } = require('node:stream/consumers');

const [target] = process.argv.slice(2);
const keys = new Map();

const server = createServer(async (request, response) => {
  const { method, url, headers } = request;
  const body = await text(request);
  const fail = (status, uid) =>
    response.writeHead(status).end(JSON.stringify({ status: 'ERROR', message: `cannot load ${keys.get(uid)}` }));

  const checked = /\/uid\/([^/]+)\/health$/.exec(url)?.[1];
  if (checked) return fail(400, checked);
  if (method === 'POST') {
    const { uid, secureJsonData } = JSON.parse(body);
    keys.set(uid, secureJsonData.tlsClientKey);
    if (uid.endsWith('00')) return fail(500, uid);
  }
  const reply = await fetch(target + url, {
    method,
    headers: { authorization: headers.authorization, 'content-type': 'application/json' },
    body: body || null,
  });
  return response.writeHead(reply.status).end(await reply.text());
});
server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));
