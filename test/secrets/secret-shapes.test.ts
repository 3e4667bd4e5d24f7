import { expect, it } from 'vitest';
import { maskEmbeddedSecrets } from '../../src/model/embedded-secrets.js';

const pem = (label: string) => `-----BEGIN ${label}-----\nMIIEabc+/=\n-----END ${label}-----`;
const JWT = 'eyJhbGciOiJub25lIn0.eyJzdWIiOiJ4In0.c2ln';

it.each([
  [`${pem('CERTIFICATE')}\n${pem('RSA PRIVATE KEY')}\n`, `${pem('CERTIFICATE')}\n(sensitive)\n`],
  [JSON.stringify({ a: pem('PRIVATE KEY').slice(0, 35), b: 1 }), '{"a":"(sensitive)","b":1}'],
  [`password=${pem('PRIVATE KEY')};a=1`, 'password=(sensitive);a=1'],
  ['{"user": "me", "client_secret": "a\\"b"}', '{"user": "me", "client_secret": "(sensitive)"}'],
  [`Bearer ${JWT}`, 'Bearer (sensitive)'],
  [`http://a/?id=${JWT}&b=1`, 'http://a/?id=(sensitive)&b=1'],
  ['X-Auth: bearer 0123456789abcdef0123', 'X-Auth: bearer (sensitive)'],
  [`Basic ${btoa('me:a-password')}`, 'Basic (sensitive)'],
  [`use glsa_${'a'.repeat(32)}_0a1b2c3d here`, 'use (sensitive) here'],
  [`ghp_${'a'.repeat(36)}`, '(sensitive)'],
])('masks the secret in %j', (text, shown) => {
  expect(maskEmbeddedSecrets(text)).toBe(shown);
});

it.each([
  pem('PUBLIC KEY'),
  'Bearer authentication-scheme',
  'Bearer ${TOKEN}',
  'Basic authentication',
  'glc_requests_total',
  '{"password":"<secret>"}',
  'Bearer (\\S+)',
  '{"token":"${__value.raw}","tokenUri":"http://a"}',
])('leaves %j', (text) => {
  expect(maskEmbeddedSecrets(text)).toBe(text);
});
