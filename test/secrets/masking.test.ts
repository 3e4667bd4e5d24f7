import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { maskEmbeddedSecrets, replaceEmbeddedSecrets } from '../../src/model/embedded-secrets.js';
import { maskSource } from '../../src/model/masking.js';
import { Redactor } from '../../src/model/redactor.js';
import { MASK } from '../../src/model/secret.js';
import { ENCODINGS } from './canaries.js';

function knowing(...secrets: string[]) {
  const redactor = new Redactor();
  for (const secret of secrets) redactor.add(secret);
  return redactor;
}

describe('secrets inside a value', () => {
  it.each([
    'https://me:«p@ss/w:rd»@host:9090/path',
    'https://me@corp.example:«pw»@host',
    'me:«pw»@tcp(db:3306)/orders',
    'https://host/?a=1&api_key=«k»&b=2#top',
    'https://host/?next=https://other/?token=«t»',
    'https://blob.example/c?sv=1&sig=«abc%3D»',
    'token=«t»&a=b',
    'Password=«a#b&c»;Server=db',
    'Server=db; Pwd={«a;b c»}; User=me',
    `host=db password='«a b»' secret="«c d»" sslmode=require`,
    'https://me:«2024#Winter»@host',
    'https://me:«2024/Winter»@host/path',
    'https://me:«12/25/2020»@host',
    'https://me:«2024?»@host',
    'https://me:«two words»@host',
    'https://host:9090/users/me@example.com',
    'https://host:9090/search?user=me@example.com',
    'See http://host:80 or write to me@example.com',
    'https://host/?token=${__value.raw}&secret=${ticket}',
    'https://host/?tokenUri=x&password=',
    String.raw`token=(\w+)`,
    '{job="a", token=""}',
  ])('masks what is marked in %s', (marked) => {
    const text = marked.replace(/[«»]/g, '');
    expect(replaceEmbeddedSecrets(text, (secret) => `«${secret}»`)).toBe(marked);
    expect(maskEmbeddedSecrets(text)).toBe(marked.replace(/«.*?»/g, MASK));
  });

  it('masks a setting by its key, its parent or the name beside it', () => {
    const open = { tokenUri: 'a', oauthPassThru: true, keepCookies: ['a'] };
    const settings = (value: string) => ({
      jsonData: { ...open, client_secret: value, password: { value }, headers: [{ name: 'Cookie', value }] },
    });
    expect(maskSource(settings('a'))).toEqual(settings(MASK));
  });
});

describe('the redactor', () => {
  it('masks each of many keys that start and end alike, whole or cut, in a message and in a setting', () => {
    const digest = (seed: unknown) => createHash('sha512').update(String(seed)).digest('base64');
    const keys = Array.from(
      { length: 200 },
      (_, index) => `-----BEGIN KEY-----\n${digest('issuer')}\n${digest(index).slice(index % 7)}\n-----END KEY-----`,
    );
    const redactor = knowing(...keys);
    for (const [index, key] of keys.entries()) {
      expect(redactor.scrub(`«${key}»`)).toBe(`«${MASK}»`);
      expect(redactor.scrub(`«${key.slice(index % 150, (index % 150) + 32)}»`)).toBe(`«${MASK}»`);
      expect(redactor.scrubForeign(`«${key}»`)).toBe(`«${MASK}»`);
      expect(redactor.scrubForeign(`«${key.slice(index, index + 10)}»`)).toBe(`«${MASK}»`);
    }
  });

  it('leaves no ten characters of a secret in an echo, however it is encoded and cut', () => {
    const secrets = fc.string({
      unit: fc.constantFrom(...Array.from('abcXYZ019"\\&<é/+=%')),
      // What is left after both cuts is still ten characters of the secret.
      minLength: 26,
      maxLength: 60,
    });
    fc.assert(
      fc.property(
        secrets,
        fc.constantFrom(...Object.values(ENCODINGS)),
        fc.nat(8),
        fc.nat(8),
        (secret, encode, head, tail) => {
          const encoded = encode(secret);
          const left = knowing(secret).scrubForeign(encoded.slice(head, encoded.length - tail));
          expect(Math.max(...left.split(MASK).map(({ length }) => length))).toBeLessThan(10);
        },
      ),
      { seed: 1, numRuns: 500 },
    );
  });

  it("masks a short secret in a server's words, but not where that would give it away", () => {
    const redactor = knowing('postgres', 'ab');
    expect(redactor.quote('bad password postgres, ab, about')).toBe(`bad password ${MASK}, ${MASK}, about`);
    expect(redactor.scrub('grafana-postgresql-datasource')).toBe('grafana-postgresql-datasource');
  });

  it('masks a secret that is echoed trimmed or decoded', () => {
    expect(knowing('hunter2\n', 'p%40ss').quote('"hunter2" and "p@ss"')).toBe(`"${MASK}" and "${MASK}"`);
  });

  it('leaves a word alone that only starts like a short secret', () => {
    expect(knowing('prod').quote('"products" of prod')).toBe(`"products" of ${MASK}`);
  });

  it('finds a part from the middle of one long secret among many', () => {
    const pem = (seed: number) => createHash('shake256', { outputLength: 1200 }).update(`${seed}`).digest('base64');
    const redactor = knowing(...Array.from({ length: 200 }, (_, seed) => pem(seed)));
    for (let start = 700; start < 710; start++) {
      expect(redactor.quote(`bad "${pem(77).slice(start, start + 10)}" here`)).toBe(`bad "${MASK}" here`);
    }
    expect(redactor.scrub(`key=${encodeURIComponent(pem(5))};x`)).toBe(`key=${MASK};x`);
    expect(redactor.quote(pem(200).slice(0, 80))).toBe(pem(200).slice(0, 80));
  });

  it('leaves ordinary words of a longer secret readable', () => {
    expect(knowing('password123').quote('password authentication failed')).toBe('password authentication failed');
  });
});
