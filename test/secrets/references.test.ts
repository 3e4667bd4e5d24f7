import { describe, expect, it } from 'vitest';
import { isWrite, Repo, setUp, source } from '../support/cli.js';
import { errorsByLine, storedPasswords, withPasswords } from './support.js';

/** A plugin without a schema, so that nothing is known of its settings. */
const custom = (jsonData: object, fields: object = {}) => source('a', { type: 'acme-datasource', jsonData, ...fields });

const column = (rows: [string, unknown][], index: 0 | 1) =>
  Object.fromEntries(rows.map((row, number) => [`row${number}`, row[index]]));

describe('references', () => {
  it('expands every form once, and leaves macros alone', async () => {
    const env = { HOST: 'db', EMPTY: '', TRICKY: ' $HOST ${HOST} $$ $__file{x} $& "\n' };
    const { repo, org } = await setUp({}, env);
    repo.write('datasources/name.txt', '\n  from $HOST file \r\n');
    repo.write('db.txt', Buffer.from('\ufeffwide', 'utf16le'));
    const rows: [string, unknown][] = [
      ['$HOST:5432', 'db:5432'],
      ['${HOST}x', 'dbx'],
      ['$__env{HOST}', 'db'],
      ['${HOST:-other}', 'db'],
      ['${UNSET:-a b:c}', 'a b:c'],
      ['${EMPTY:-filled}', 'filled'],
      ['<${EMPTY}${UNSET:-}>', '<>'],
      ['${UNSET:-${ALSO_UNSET:-$HOST}}', 'db'],
      ['${HOST:-$__file{missing}}', 'db'],
      ['${HOST:-${__value.raw}}', 'db'],
      ['${UNSET:-$${__value.raw}}', '${__value.raw}'],
      ['${HOST:-{"a":{"b":1}}}!', 'db!'],
      ['${UNSET:-{job="$HOST"}}', '{job="db"}'],
      ['$__file{name.txt}', 'from $HOST file'],
      ['$__file{../${HOST}.txt}', 'wide'],
      ['${TRICKY}', env.TRICKY],
      ['$$HOST $${HOST} $$$HOST $$__file{x}', '$HOST ${HOST} $db $__file{x}'],
      ['${__value.raw} $${__value.raw} ${__from:date}', '${__value.raw} ${__value.raw} ${__from:date}'],
      ['rate(x{a="b"}[$__interval]) $$__interval', 'rate(x{a="b"}[$__interval]) $__interval'],
      ['$1 ${2} $$1 ^a$ $ } {$HOST', '$1 ${2} $1 ^a$ $ } {db'],
    ];
    repo.declare([custom({ ...column(rows, 0), $HOST: ['$HOST'] }, { secureJsonData: { password: '${TRICKY}' } })]);

    const { codes } = await repo.expectConverges();
    expect(org.get('a')?.jsonData).toMatchObject({ ...column(rows, 1), $HOST: ['db'] });
    expect(storedPasswords(org)).toEqual({ a: env.TRICKY });
    expect(codes).toContain('readable-secret');
  });

  it('retypes an expanded value unless that loses text or the schema says string', async () => {
    const rows: [string, unknown][] = [
      ['30', 30],
      ['-1.5', -1.5],
      ['true', true],
      ['false', false],
      ...['012345678901', '1.10', '1e3', '0x1F', ' 1', '9007199254740993', 'NaN', 'Infinity', 'null', 'True'].map(
        (text): [string, string] => [text, text],
      ),
    ];
    const env = Object.fromEntries(rows.map(([text], number) => [`row${number}`, text]));
    const { repo, org } = await setUp({}, { ...env, ON: '1' });
    repo.declare([
      custom({ ...Object.fromEntries(Object.keys(env).map((name) => [name, `$${name}`])), quoted: '30' }),
      source('b', { type: 'cloudwatch', jsonData: { externalId: '$row0' } }),
      source('c', { orgId: '$ON', basicAuth: '$row2', user: '$row0', jsonData: { tlsSkipVerify: '$ON' } }),
    ]);

    await repo.expectConverges();
    expect(org.get('a')?.jsonData).toMatchObject({ ...column(rows, 1), quoted: '30' });
    expect(org.get('b')?.jsonData.externalId).toBe('30');
    expect(org.get('c')).toMatchObject({ basicAuth: true, user: '30', jsonData: { tlsSkipVerify: true } });
  });

  it("prefers a workspace's vars to the environment", async () => {
    const { repo, org, sandbox } = await setUp({}, { STAGE: 'env', OTHER: 'env' });
    repo.write('grafsync.yaml', { workspaces: { prod: { url: sandbox.url, vars: { STAGE: 'prod' } } } });
    repo.write('datasources/prod.txt', 'from-prod');
    repo.declare([source('a', { user: '$STAGE $OTHER', secureJsonData: { password: '$__file{${STAGE}.txt}' } })]);

    await repo.expectConverges();
    expect(org.get('a')).toMatchObject({ user: 'prod env', secureJsonData: { password: 'from-prod' } });
  });

  it('reports every problem at its line, before any write', async () => {
    const { repo, sandbox } = await setUp({}, { EMPTY: '', BLANK: '', WORD: 'maybe' });
    repo.write('datasources/empty.txt', '\n');
    repo.write('datasources/binary.txt', Buffer.from([0xc3, 0x28]));
    const problems = {
      '${UNSET}': /^unset-variable: UNSET is not set/,
      '$ONE-${TWO}': /^unset-variable.*unset-variable/,
      Pa$sw0rd: /^unset-variable: A "\$" in this secret/,
      '${EMPTY}': /^empty-secret/,
      '${UNSET:-}': /^empty-secret/,
      '$__file{empty.txt}': /^empty-secret/,
      '$__file{missing.txt}': /^unreadable-file.*does not exist/,
      '$__file{binary.txt}': /^unreadable-file.*not text/,
      '$__file{.}': /^unreadable-file/,
      '$__file{${BLANK}}': /^bad-reference/,
      '$__sops{x}': /^bad-reference: Unknown/,
      '${OPEN': /^bad-reference/,
      '$__ssm{}': /^bad-reference/,
      '$__ssm{$__file{x}}': /^bad-reference/,
    };
    repo.declare([
      source('fine'),
      source('flag', { basicAuth: '${WORD}', orgId: '$WORD' }),
      source('nameless', { name: '$BLANK' }),
      ...withPasswords(Object.fromEntries(Object.keys(problems).map((text, number) => [`s${number}`, text]))),
    ]);

    const { code, report } = await repo.json('apply --yes');
    expect(code).toBe(1);
    expect(errorsByLine(repo, report)).toEqual({
      'basicAuth: ${WORD}': expect.stringMatching(/^bad-value/),
      'orgId: $WORD': expect.stringMatching(/^bad-value/),
      '- name: $BLANK': expect.stringMatching(/^bad-value/),
      ...Object.fromEntries(
        Object.entries(problems).map(([text, why]) => [`password: ${text}`, expect.stringMatching(why)]),
      ),
    });
    expect(sandbox.requests.filter(isWrite)).toEqual([]);
  });

  it('takes a name that every object inherits for an unset variable', async () => {
    const { repo } = await setUp();
    repo.declare(withPasswords({ a: '${constructor}' }));
    expect((await repo.json('plan')).codes).toEqual(['unset-variable']);
  });

  it('sends a literal secret with a warning, and takes an empty one for none', async () => {
    const { repo, org } = await setUp();
    repo.declare(withPasswords({ a: 'pa$$word', b: '' }));

    const { codes } = await repo.expectConverges();
    expect(storedPasswords(org)).toEqual({ a: 'pa$word', b: undefined });
    expect(codes.filter((code) => code === 'literal-secret')).toHaveLength(1);
  });

  it("allows the run's own credentials only inside secureJsonData", async () => {
    const { repo, org, sandbox } = await setUp({}, { VAULT_TOKEN: 'vault' });
    repo.env.PROD_SIGN_IN = sandbox.token;
    repo.write('grafsync.yaml', { workspaces: { prod: { url: sandbox.url, token: '$__env{PROD_SIGN_IN}' } } });
    repo.declare([
      source('a', { url: 'http://a.example/$GRAFANA_TOKEN', user: '${PROD_SIGN_IN}', name: '$AWS_SECRET_ACCESS_KEY' }),
      source('b', { database: '${UNSET:-$GRAFSYNC_FINGERPRINT_KEY}' }),
      source('c', { secureJsonData: { password: '$__ssm{/${VAULT_TOKEN}}' } }),
    ]);
    for (const command of ['validate', 'apply --yes']) {
      const { report } = await repo.json(command);
      expect(Object.values(errorsByLine(repo, report))).toEqual(
        Array(5).fill(expect.stringMatching(/^credential-exposed/)),
      );
    }

    repo.declare(withPasswords({ a: 'Bearer $GRAFANA_TOKEN' }));
    await repo.expectConverges();
    expect(storedPasswords(org)).toEqual({ a: `Bearer ${sandbox.token}` });
  });
});

describe('validate', () => {
  it('needs no variable, file or store', async () => {
    const repo = new Repo();
    const amg = { workspaceId: '${ID}', region: '${REGION}', serviceAccount: '${ACCOUNT}' };
    repo.write('grafsync.yaml', { workspaces: { a: { url: '${URL}', token: '$__ssm{/token}' }, b: { amg } } });
    repo.declare([
      source('x', { name: '${NAME}', uid: '${UID}', url: '${URL}', isDefault: '${DEFAULT}', orgId: '${ORG}' }),
      ...withPasswords({ a: '$A', b: '$__file{b}', c: '$__secretsmanager{${S}/c#k}', d: '$__vault{${WHERE}}' }),
    ]);
    expect(await repo.json('validate --strict')).toMatchObject({ code: 0, codes: [] });
  });

  it('finds a malformed or misplaced reference, also in a default', async () => {
    const repo = new Repo();
    repo.write('grafsync.yaml', {
      workspaces: { a: { amg: { workspaceId: 'g-0123456789', region: '$__file{region}', serviceAccount: 'ci' } } },
    });
    repo.declare([
      source('x', { name: '$__ssm{/name}' }),
      ...withPasswords({
        a: '$__vault{secret/orders}',
        b: '$__vault{kv:secret/../sys/x:y}',
        c: '$__secretsmanager{orders#}',
        d: '${A:-$__secretsmanager{#key}}',
      }),
    ]);
    const { code, codes } = await repo.json('validate');
    expect(code).toBe(1);
    expect(codes).toEqual(['misplaced-reference', ...Array(4).fill('bad-reference'), 'misplaced-reference']);
  });
});
