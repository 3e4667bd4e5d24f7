// The least that any tool must do: per workspace one list, then one request per source or dashboard, 16 at a time.
// Usage: floor.cjs read|write|scan COUNT URL,TOKEN,ORG...
const http = require('node:http');

const [mode, count, ...workspaces] = process.argv.slice(2);

async function visit(workspace) {
  const [url, auth, org] = workspace.split(',');
  const agent = new http.Agent({ keepAlive: true });
  const headers = { authorization: auth, 'content-type': 'application/json', 'x-grafana-org-id': org };
  const send = (method, path, body) =>
    new Promise((resolve, reject) => {
      const request = http.request(`${url}/api${path}`, { method, agent, headers }, (response) => {
        let text = '';
        response.on('data', (chunk) => (text += chunk));
        response.on('end', () => (response.statusCode === 200 ? resolve(JSON.parse(text)) : reject(new Error(text))));
      });
      request.on('error', reject).end(body && JSON.stringify(body));
    });

  const listed = await send('GET', mode === 'scan' ? `/search?type=dash-db&limit=${count}` : '/datasources');
  let next = 0;
  const work = async () => {
    for (let index = next++; index < Number(count); index = next++) {
      if (mode === 'read') await send('GET', `/datasources/uid/${listed[index].uid}`);
      else if (mode === 'scan') await send('GET', `/dashboards/uid/${listed[index].uid}`);
      else await send('POST', '/datasources', require('./sources.cjs').source(index));
    }
  };
  await Promise.all(Array.from({ length: 16 }, work));
  agent.destroy();
}

for (const workspace of workspaces) void visit(workspace);
