import { describe, expect, it } from 'vitest';
import { connect } from '../contract/http.js';
import { openBackend, openSandbox, SOURCES, source } from './helpers.js';

describe('Amazon Managed Grafana', () => {
  it('blocks /api/health, and gives its version in the frontend settings', async () => {
    const { send } = await openSandbox({ amg: true });
    expect(await send('GET', '/api/health')).toEqual({ status: 400, body: 'Bad Request: Not allowed.' });
    expect((await send('GET', '/api/frontend/settings')).body.buildInfo.version).toBe('12.4.0');
  });

  it('holds at most 2,000 sources', async () => {
    const { org, send } = await openSandbox({ amg: true });
    for (let count = 1; count < 2000; count++) org.put(source(`s${count}`));
    expect((await send('POST', SOURCES, source('last'))).status).toBe(200);
    expect(await send('POST', SOURCES, source('over'))).toMatchObject({
      status: 403,
      body: { message: 'data_source Quota reached' },
    });
  });

  it('updates and proxies by id only on 10.4', async () => {
    const { org, send } = await openSandbox({ amg: true, grafanaVersion: '10.4' });
    const row = org.put(source('a', { url: (await openBackend()).url }));
    const missing = { status: 404, body: { message: 'Not found' } };
    expect(await send('PUT', `${SOURCES}/uid/a`, row)).toEqual(missing);
    expect(await send('GET', `${SOURCES}/proxy/uid/a/x`)).toEqual(missing);
    expect((await send('PUT', `${SOURCES}/${row.id}`, row)).status).toBe(200);
    expect((await send('GET', `${SOURCES}/proxy/${row.id}/x`)).status).toBe(200);
    expect((await send('DELETE', `${SOURCES}/uid/a`)).status).toBe(200);
  });

  it('lets only an Admin list on 9.4, where RBAC is off', async () => {
    const { sandbox } = await openSandbox({ amg: true, grafanaVersion: '9.4' });
    const asViewer = connect(sandbox.url, sandbox.addToken({ role: 'Viewer' }));
    expect(await asViewer('GET', SOURCES)).toMatchObject({ status: 403, body: { message: 'Permission denied' } });
  });
});
