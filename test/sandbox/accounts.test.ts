import { describe, expect, it } from 'vitest';
import { connect } from '../contract/http.js';
import { openSandbox, SOURCES, source } from './helpers.js';

const IN_ORG_2 = { 'x-grafana-org-id': '2' };

describe('accounts', () => {
  it.for([
    ['9.4', 'message', ['Unauthorized', 'invalid username or password', 'Expired API key', 'Revoked token']],
    ['12.4', 'messageId', ['auth.unauthorized', 'password-auth.failed', 'api-key.expired', 'api-key.revoked']],
  ] as const)('say why sign-in failed on %s', async ([grafanaVersion, field, reasons]) => {
    const { sandbox, send } = await openSandbox({ grafanaVersion });
    const [expired, revoked] = [sandbox.addToken(), sandbox.addToken()];
    sandbox.expireToken(expired);
    sandbox.revokeToken(revoked);
    const attempts = ['', `Basic ${btoa('admin:wrong')}`, `Bearer ${expired}`, `Bearer ${revoked}`];
    const answers = await Promise.all(
      attempts.map((authorization) => send('GET', SOURCES, undefined, { authorization })),
    );
    expect(answers).toMatchObject(reasons.map((reason) => ({ status: 401, body: { [field]: reason } })));
  });

  it('list their own permissions, unless access control is off', async () => {
    const path = '/api/access-control/user/permissions';
    const { sandbox, send } = await openSandbox();
    expect((await send('GET', path)).body).toMatchObject({ 'datasources:write': ['datasources:*'] });
    const { body } = await connect(sandbox.url, sandbox.addToken({ role: 'Viewer' }))('GET', path);
    expect(body).toHaveProperty('datasources:read');
    expect(body).not.toHaveProperty('datasources:write');
    const amg = await openSandbox({ grafanaVersion: '9.4', amg: true });
    expect((await amg.send('GET', path)).status).toBe(404);
  });

  it('let a Viewer read but not write', async () => {
    const { sandbox, org } = await openSandbox();
    const row = org.put(source('a'));
    const send = connect(sandbox.url, sandbox.addToken({ role: 'Viewer' }));
    expect((await send('GET', `${SOURCES}/uid/a`)).status).toBe(200);
    expect(await send('PUT', `${SOURCES}/uid/a`, row)).toMatchObject({
      status: 403,
      body: { title: 'Access denied', message: expect.stringContaining('datasources:write') },
    });
  });

  it('keep orgs apart', async () => {
    const { sandbox, org } = await openSandbox();
    await connect(sandbox.url, 'admin:admin')('POST', SOURCES, source('a'), IN_ORG_2);
    expect(org.all()).toEqual([]);
    const { body } = await connect(sandbox.url, sandbox.addToken({ orgId: 2 }))('GET', SOURCES);
    expect(body).toMatchObject([{ uid: 'a', orgId: 2 }]);
  });

  it.for([
    ['9.4', { status: 200, body: { id: 1 } }],
    ['12.4', { status: 401, body: { messageId: 'api-key.organization-mismatch' } }],
  ] as const)('keep a token in its own org on %s', async ([grafanaVersion, answer]) => {
    const { send } = await openSandbox({ grafanaVersion });
    expect(await send('GET', '/api/org', undefined, IN_ORG_2)).toMatchObject(answer);
  });

  it('move the user for good on ?orgId=', async () => {
    const { sandbox } = await openSandbox();
    const send = connect(sandbox.url, 'admin:admin');
    expect((await send('GET', `${SOURCES}?orgId=2`)).status).toBe(302);
    expect((await send('GET', '/api/org')).body.id).toBe(2);
  });
});
