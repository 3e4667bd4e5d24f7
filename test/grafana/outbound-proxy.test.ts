import { expect, it } from 'vitest';
import { proxyFor } from '../../src/grafana/outbound-proxy.js';
import { setUp } from '../support/cli.js';
import { tunnellingProxy } from '../support/tls-front.js';

const PROXY = 'http://proxy.example:3128';

it.each([
  ['10.0.0.0/8', 'https://10.200.3.4', 'https://11.0.0.1'],
  ['a.example, 172.16.0.0/12', 'https://172.31.255.255:3000', 'https://172.32.0.0'],
  ['fd00::/8', 'https://[fd12::1]', 'https://[fe80::1]'],
  ['0:0::1', 'https://[::1]', 'https://[::2]'],
  ['[::1]:3000', 'https://[::1]:3000', 'https://[::1]'],
  ['10.0.0.1', 'https://10.0.0.1', 'https://110.0.0.1'],
  ['0.0.0.0/0', 'https://192.0.2.1', 'https://name.example'],
  ['Corp.Example', 'https://grafana.corp.example.', 'https://notcorp.example'],
  ['*.corp.example .other.example', 'https://other.example', 'https://example'],
  ['corp.example:443', 'https://corp.example', 'https://corp.example:8443'],
  ['10.0.0.0/33,10.0.0.0/,10.0.0.0/x,b.example', 'https://b.example', 'https://10.0.0.0'],
])('NO_PROXY=%s exempts %s, and not %s', (NO_PROXY, direct, proxied) => {
  const env = { HTTPS_PROXY: PROXY, NO_PROXY };
  expect([direct, proxied].map((url) => proxyFor(new URL(url), env))).toEqual([undefined, PROXY]);
});

it('takes an empty variable for an unset one, and prefers lower case', () => {
  const target = new URL('https://a.example');
  expect(proxyFor(target, { https_proxy: '', HTTPS_PROXY: PROXY })).toBe(PROXY);
  expect(proxyFor(target, { https_proxy: 'lower:1', HTTPS_PROXY: PROXY })).toBe('http://lower:1');
  expect(proxyFor(target, { HTTPS_PROXY: PROXY, no_proxy: '', NO_PROXY: 'b.example,*' })).toBeUndefined();
  expect(proxyFor(target, { HTTP_PROXY: PROXY })).toBeUndefined();
});

it('routes the command by these rules', async () => {
  const proxy = await tunnellingProxy();
  const { repo, sandbox } = await setUp({}, { http_proxy: '', HTTP_PROXY: proxy.url });
  expect((await repo.run('list', { NO_PROXY: '127.0.0.0/8' })).code).toBe(0);
  expect(proxy.targets).toEqual([]);
  expect((await repo.run('list')).code).toBe(0);
  expect(proxy.targets).toContain(new URL(sandbox.url).host);

  const broken = await repo.json('list', { HTTP_PROXY: 'http://me:hunter2%@127.0.0.1:9' });
  expect(broken.codes).toEqual(['proxy']);
  expect(broken.all).not.toContain('hunter2');
});
