import { chmodSync, lstatSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { apply, pull } from '../../src/index.js';
import { twoStages } from '../environments/support.js';
import { FINGERPRINT_KEY, isWrite, setUp, source } from '../support/cli.js';

const FILE = 'datasources/main.yaml';
const HEAD = 'apiVersion: 1\ndatasources:\n';
const A = `${HEAD}  - name: A\n    uid: a\n    type: some-datasource\n`;

/** A save in the UI. A setting that is undefined goes. */
function save(org, uid: string, { jsonData = {}, ...fields }: { jsonData?: object; [key: string]: unknown }) {
  const old = org.get(uid);
  org.put({
    uid,
    ...fields,
    jsonData: JSON.parse(JSON.stringify({ ...old.jsonData, ...jsonData })),
    version: old.version + 1,
  });
}

async function applied(text: string | Buffer, env = {}, file = FILE) {
  const context = await setUp({}, { GRAFSYNC_FINGERPRINT_KEY: FINGERPRINT_KEY });
  const { repo } = context;
  repo.write(file, text);
  const options = { cwd: repo.dir, env: repo.env };
  expect(errorsIn(await apply({ ...options, env: { ...repo.env, ...env } }))).toEqual([]);
  return { ...context, options };
}

async function appliedToStages(text: string) {
  const context = await twoStages();
  const { repo } = context;
  repo.write(FILE, text);
  expect(errorsIn(await apply({ cwd: repo.dir, env: repo.env }))).toEqual([]);
  return { ...context, options: { cwd: repo.dir, env: { PROD_TOKEN: repo.env.PROD_TOKEN }, workspace: 'prod' } };
}

const errorsIn = ({ diagnostics }) =>
  diagnostics.filter(({ severity }) => severity === 'error').map(({ message }) => message);
const containing = (...parts: string[]) => parts.map((part) => expect.stringContaining(part));

it('writes the edit into the file, shows it first if asked, and leaves only the record to renew', async () => {
  const text = `# Ours\n${A}    jsonData:\n      timeout: 60  # slow\n      old: x\n`;
  const { repo, org, sandbox } = await applied(text);
  save(org, 'a', { user: 'me', jsonData: { timeout: 120, old: undefined, price: '$5' } });
  sandbox.requests.length = 0;
  const dry = await repo.run('pull --dry-run');
  expect(dry.stdout).toMatchInlineSnapshot(`
    "~ A (uid a) in datasources/main.yaml: user, jsonData.old, jsonData.timeout, jsonData.price

    --- datasources/main.yaml
    +++ datasources/main.yaml
    @@ -6,0 +7,1 @@
    +    user: me
    @@ -8,2 +9,2 @@
    -      timeout: 60  # slow
    -      old: x
    +      timeout: 120  # slow
    +      price: $$5

    Would pull 1 data source into 1 file. Nothing was saved.
    "
  `);
  expect(repo.read(FILE)).toBe(text);

  expect(await repo.run('pull a')).toMatchObject({ code: 0, stderr: '' });
  expect(repo.read(FILE)).toBe(
    `# Ours\n${A}    user: me\n    jsonData:\n      timeout: 120  # slow\n      price: $$5\n`,
  );
  expect(sandbox.requests.filter(isWrite)).toEqual([]);
  expect(await repo.run('pull')).toMatchObject({ code: 0, stdout: 'No file was changed.\n' });
  expect((await repo.run('drift')).code).toBe(0);
  expect((await repo.expectConverges()).actions).toEqual(['adopt a']);
});

it.each<[string, string, object, string]>([
  [
    'quotes',
    `    user: 'a'\n    database: "b"\n`,
    { user: "it's", database: 'c' },
    `    user: 'it''s'\n    database: "c"\n`,
  ],
  ['an empty key', '    jsonData: # none\n', { jsonData: { a: 1 } }, '    jsonData: # none\n      a: 1\n'],
  [
    'brackets',
    '    jsonData: { a: 1, b: 2 }\n',
    { jsonData: { a: undefined, c: 'x,y' } },
    '    jsonData: { b: 2, c: "x,y" }\n',
  ],
  ['the last setting', '    jsonData:\n      # why\n      a: 1\n', { jsonData: { a: undefined } }, '      # why\n'],
  ['a block', '    user: |- # c\n      a\n      b\n', { user: 'a\nc\n' }, '    user: | # c\n      a\n      c\n'],
  [
    'a list in brackets that becomes a number',
    '    jsonData:\n      a: [ # c\n        1,\n        # d\n       ]\n',
    { jsonData: { a: 2 } },
    '    jsonData:\n      a: 2 # c\n        # d\n',
  ],
  [
    'a comment on an emptied key',
    '    jsonData: # c\n      a: 1\n',
    { jsonData: { a: undefined } },
    '    jsonData: {} # c\n',
  ],
  [
    'an item of another kind',
    '    jsonData:\n      l:\n        - a # c\n',
    { jsonData: { l: [{ b: 1 }] } },
    '    jsonData:\n      l:\n        - { b: 1 } # c\n',
  ],
  ['a tag', '    jsonData:\n      a: !!str 1 # c\n', { jsonData: { a: 2 } }, '    jsonData:\n      a: 2 # c\n'],
  ['an unused anchor', '    user: &u a\n', { user: 'b' }, '    user: &u b\n'],
  [
    'numbered keys',
    '    jsonData:\n      h1: a\n      z: 1\n',
    { jsonData: { h2: 'b' } },
    '    jsonData:\n      h1: a\n      h2: b\n      z: 1\n',
  ],
  [
    'basic auth',
    '    jsonData: {}\n',
    { basicAuth: true, basicAuthUser: 'u' },
    '    basicAuth: true\n    basicAuthUser: u\n    jsonData: {}\n',
  ],
  [
    'what is ignored',
    '    ignore: [jsonData.a]\n',
    { jsonData: { a: 1, b: 2, pdcInjected: false } },
    '    jsonData:\n      b: 2\n    ignore: [jsonData.a]\n',
  ],
  [
    'a reference that only moves',
    '    jsonData:\n      l:\n        - ${X:-x}\n        - b # c\n        - c\n',
    { jsonData: { l: ['b', 'c', 'x'] } },
    '    jsonData:\n      l:\n        - b # c\n        - c\n        - ${X:-x}\n',
  ],
  [
    'items that change places, one of them edited',
    '    jsonData:\n      l:\n        # about a\n        - name: a # is a\n\n        # about b\n        - name: b\n          url: u # url of b\n          # end of b\n',
    { jsonData: { l: [{ name: 'b', url: 'v' }, { name: 'a' }] } },
    '    jsonData:\n      l:\n        # about b\n        - name: b\n          url: v # url of b\n          # end of b\n\n        # about a\n        - name: a # is a\n',
  ],
  [
    'a list that is reversed, and loses an item',
    '    jsonData:\n      l:\n      - a # 1\n      - x\n      # 2\n      - b\n      - c # 3\n',
    { jsonData: { l: ['c', 'b', 'a'] } },
    '    jsonData:\n      l:\n      - c # 3\n      # 2\n      - b\n      - a # 1\n',
  ],
  [
    'a new order in brackets',
    '    jsonData:\n      k: [!!str 1, b]\n      l: [\n        a, # 1\n        # 2\n        b\n       ]\n',
    { jsonData: { k: ['b', '1'], l: ['b', 'a'] } },
    '    jsonData:\n      k: [b, !!str 1]\n      l: [\n        # 2\n        b,\n        a # 1\n       ]\n',
  ],
  [
    'a new first item',
    '    jsonData:\n      l:\n        # about a\n        - a\n',
    { jsonData: { l: ['b', 'a'] } },
    '    jsonData:\n      l:\n        - b\n        # about a\n        - a\n',
  ],
])('edits with care: %s', async (_, before, edit, after) => {
  const { repo, org, options } = await applied(A + before);
  save(org, 'a', edit);
  expect(errorsIn(await pull(options))).toEqual([]);
  expect(repo.read(FILE)).toBe(A + after);
});

it('keeps the comments of a JSON file, the old format, mixed line ends and UTF-32', async () => {
  const json = (rest: string) =>
    `{"apiVersion": 1, "datasources": [{\n  "name": "A", "uid": "a",\n  "type": "x"${rest}\n}]}`;
  const old = (rest: string) => `datasources:\r\n- name: A\n  uid: a\r  type: x\r\n${rest}\x1A`;
  const wide = (text: string) => Buffer.from(Uint32Array.from(text, (one) => one.codePointAt(0)).buffer);
  for (const [file, before, after] of [
    ['datasources/a.json', json(' // why'), json(', // why\n  "jsonData": {\n    "a": 1\n  }')],
    [FILE, old(''), old('  json_data:\r\n    a: 1\r\n')],
    [FILE, wide(A), wide(`${A}    jsonData:\n      a: 1\n`)],
  ] as const) {
    const { repo, org, options } = await applied(before, {}, file);
    save(org, 'a', { jsonData: { a: 1 } });
    expect(errorsIn(await pull(options))).toEqual([]);
    expect(repo.read(file)).toBe(after.toString());
  }
});

it('moves the comments of a JSON file with their items', async () => {
  const json = (items: string) =>
    `{"apiVersion": 1, "datasources": [{"name": "A", "uid": "a", "type": "x", "jsonData": {"l": [\n${items}]}}]}`;
  const { repo, org, options } = await applied(json('  1, // one\n  // two\n  2\n'), {}, 'datasources/a.json');
  save(org, 'a', { jsonData: { l: [2, 1] } });
  expect(errorsIn(await pull(options))).toEqual([]);
  expect(repo.read('datasources/a.json')).toBe(json('  // two\n  2,\n  1 // one\n'));
});

it('leaves a secret that may have been saved in the UI as drift in Grafana, until the next apply', async () => {
  const text = `${A}    secureJsonData: { p: "\${P}" }\n`;
  const env = { P: 'a-password' };
  const { repo, org, options } = await applied(text, env);
  save(org, 'a', { user: 'u' });
  expect(errorsIn(await pull(options))).toEqual([]);
  const drifted = await repo.json('drift', env);
  expect([drifted.code, drifted.changes[0].moved]).toEqual([2, 'grafana']);
  expect((await repo.json('drift', { P: 'another-password' })).changes[0].moved).toBe('both');
  await repo.expectConverges('', env);
});

it('pulls an attachment by item, whatever order Grafana lists them in', async () => {
  const links = (...items: string[]) => `${A}    correlations:\n${items.map((item) => `      - ${item}\n`).join('')}`;
  const [one, two] = ['{ targetUID: "${TO:-a}", label: One } # first', '{ targetUID: a, label: Two }'];
  const { repo, org, options } = await applied(links(one, two));
  org.addCorrelation({ ...org.correlations().find(({ label }) => label === 'Two'), description: 'new' });
  org.addCorrelation({ sourceUID: 'a', targetUID: 'a', label: '$3' });
  expect(errorsIn(await pull(options))).toEqual([]);
  expect(repo.read(FILE)).toBe(
    links(one, '{ targetUID: a, label: Two, description: new }', '{ targetUID: a, label: $$3, type: query }'),
  );
  await repo.expectConverges();
});

it.each([true, false])('a rename pins the uid of an entry without one (made by us: %s)', async (isOurs) => {
  const { repo, org } = await setUp();
  if (!isOurs) org.put({ name: 'A', uid: 'by-hand', type: 'x' });
  repo.write(FILE, `${HEAD}  - name: A\n    type: x\n`);
  await repo.expectConverges();
  const [{ uid }] = org.all();
  save(org, uid, { name: 'B' });
  expect((await repo.run('pull --unmanaged')).code).toBe(0);
  expect(repo.read(FILE)).toBe(`${HEAD}  - name: B\n    uid: ${uid}\n    type: x\n`);
  expect((await repo.expectConverges()).actions).toEqual([`adopt ${uid}`]);
});

describe('what is left', () => {
  it("takes only what moved in Grafana, and with --force what may have, but never git's own change", async () => {
    const { repo, org } = await setUp();
    repo.declare([source('both'), source('git'), source('gone')]);
    await repo.expectConverges();
    org.put(source('unknown', { user: 'ui' }));
    save(org, 'both', { user: 'ui' });
    org.remove('gone');
    repo.declare([source('both', { user: 'git' }), source('git', { user: 'git' }), source('gone'), source('unknown')]);
    const text = repo.read(FILE);
    const refused = await repo.json('pull');
    expect(refused.code).toBe(1);
    expect(errorsIn(refused.report)).toEqual(containing('changed both', 'is missing', 'does not say which'));
    expect(repo.read(FILE)).toBe(text);
    const forced = await repo.json('pull --force both g?t unknown');
    expect([forced.code, repo.read(FILE).match(/user: .*/g)]).toEqual([0, ['user: ui', 'user: git', 'user: ui']]);
  });

  it('a uid that fits nothing, or nothing in git, and an option that is not known', async () => {
    const { org, options } = await applied(A);
    org.put(source('stray'));
    expect(errorsIn(await pull({ ...options, uids: ['a', 'b'] }))).toEqual(containing('"b" fits the uid of no'));
    expect(errorsIn(await pull({ ...options, uids: 'str*' }))).toEqual(containing('Pass --unmanaged'));
    for (const wrong of [{ uids: [] }, { dryrun: true }, { force: 'no' }, { datasources: [] }]) {
      expect((await pull({ ...options, ...wrong })).diagnostics).toMatchObject([{ code: 'bad-option' }]);
    }
  });

  it('a reference and an anchor without workspaces, while the rest is taken', async () => {
    const text = (user: string) =>
      `${HEAD}  - &a\n    name: A\n    uid: a\n    type: x\n    user: ${user}\n    url: \${URL:-http://a}\n    database: d\n  - { <<: *a, name: B, uid: b, user: b }\n`;
    const { repo, org, options } = await applied(text('a'));
    save(org, 'a', { user: 'new', url: 'http://new', database: 'new' });
    save(org, 'b', { database: 'newer' });
    expect(errorsIn(await pull(options))).toEqual(containing('from a reference', 'anchor', 'anchor'));
    expect(repo.read(FILE)).toBe(text('new'));
  });

  it('every secret, which is neither needed, written nor printed', async () => {
    const text = (user: string) =>
      `${HEAD}  - { name: A, uid: a, type: x, user: ${user}, url: "http://a", secureJsonData: { p: canary-1, s:canary-7, t: "\${Q}canary-8\${Q}", q: "\${Q}", r: "$__file{../r}" } }\n`;
    const { repo, org } = await setUp();
    repo.write('r', 'canary-2');
    repo.write(FILE, text('a'));
    await repo.run('apply --yes', { Q: 'canary-3' });
    const jsonData = { apiToken: 'canary-4', headers: [{ name: 'Authorization', value: 'canary-5' }] };
    save(org, 'a', { user: 'b', url: 'http://u:canary-6@a', jsonData });
    for (const command of ['pull --dry-run', 'pull --format json']) {
      const { code, all, stderr } = await repo.run(command);
      expect([code, stderr.match(/pull never writes/g)?.length]).toEqual([1, 3]);
      expect(all).toContain('user: b');
      expect(all).not.toContain('canary');
    }
    expect(repo.read(FILE)).toBe(text('b'));
  });

  it('a secret under an ordinary key, which export and plans hide too', async () => {
    const { repo, org } = await applied(A);
    const key = '-----BEGIN PRIVATE KEY-----\nMIIEcanary\n-----END PRIVATE KEY-----\n';
    const jsonData = {
      sslKey: key,
      account: JSON.stringify({ pem: key }),
      header: 'Bearer eyJcanary',
      note: 'glsa_canary0123456789_0a1b2c3d',
    };
    save(org, 'a', { jsonData });
    org.put({ name: 'B', uid: 'b', type: 'x', jsonData });
    const [planned, pulled] = [await repo.run('plan'), await repo.run('pull --unmanaged')];
    expect(pulled.stderr.match(/pull never writes/g)).toHaveLength(4);
    expect(repo.read(FILE)).toBe(A);
    expect(repo.read('datasources/b.yaml')).toContain('header: Bearer ${DS_B_HEADER_SECRET}');
    org.put({ name: 'C', uid: 'c', type: 'x', jsonData });
    await repo.run('export');
    for (const text of [planned.all, pulled.all, repo.read('datasources/b.yaml'), repo.read('datasources/c.yaml')]) {
      expect(text).toContain('sslKey');
      expect(text).not.toContain('canary');
    }
  });

  it('a setting that comes from a secret, whether or not that is at hand', async () => {
    const text = `${A}    url: http://u:\${PASSWORD}@a\n`;
    const env = { PASSWORD: 'a-password' };
    const { repo, org, options } = await applied(text, env);
    expect(errorsIn(await pull(options))).toEqual([]);
    save(org, 'a', { url: 'http://elsewhere/canary' });
    expect(errorsIn(await pull(options))).toEqual(containing('cannot be compared'));
    expect(errorsIn(await pull({ ...options, env: { ...options.env, ...env } }))).toEqual(containing('never writes'));
    expect(repo.read(FILE)).toBe(text);
    save(org, 'a', { user: 'u' });
    expect(errorsIn(await pull({ ...options, force: true }))).toEqual(containing('cannot be compared'));
    expect(repo.read(FILE)).toBe(`${text}    user: u\n`);
  });

  it('an edit that would make the files invalid, but not the others', async () => {
    const { repo, org } = await setUp();
    repo.declare([source('b', { isDefault: false }), source('a', { isDefault: true })]);
    await repo.expectConverges();
    save(org, 'a', { isDefault: false });
    save(org, 'b', { isDefault: true, user: 'u' });
    const { report } = await repo.json('pull b');
    expect(errorsIn(report)).toEqual(containing('differs in isDefault'));
    expect(report.workspaces[0].sources[0].fields).toEqual([{ field: 'user' }]);
    expect((await repo.run('pull --force')).code).toBe(0);
    expect((await repo.run('drift')).code).toBe(0);
  });
});

describe('with several workspaces', () => {
  it.each<[string, string, object, string]>([
    [
      'what is shared goes under overrides',
      '    user: u\n    url: http://${STAGE}\n    jsonData: { a: 1, l: ["${STAGE}"] }\n',
      { user: '', url: 'http://new', jsonData: { a: undefined, l: ['prod', 'b'] } },
      '    user: u\n    url: http://${STAGE}\n    jsonData: { a: 1, l: ["${STAGE}"] }\n    overrides:\n      prod:\n        url: http://new\n        user: null\n        jsonData:\n          a: null\n          l:\n            - ${STAGE}\n            - b\n',
    ],
    [
      'what only it gets does not',
      '    workspaces: [prod]\n    user: u\n',
      { user: 'v' },
      '    workspaces: [prod]\n    user: v\n',
    ],
    [
      'nor what the others override',
      '    user: u\n    overrides: { dev: { user: d } }\n',
      { user: 'v' },
      '    user: v\n    overrides: { dev: { user: d } }\n',
    ],
    ['an override that is no longer needed goes', '    overrides:\n      prod: { user: p }\n', { user: '' }, ''],
    [
      'a glob for several stays',
      '    overrides:\n      "*": { user: u }\n',
      { user: 'v' },
      '    overrides:\n      "*": { user: u }\n      prod:\n        user: v\n',
    ],
  ])('%s', async (_, before, edit, after) => {
    const { repo, prod, options } = await appliedToStages(A + before);
    save(prod, 'a', edit);
    expect(errorsIn(await pull(options))).toEqual([]);
    expect(repo.read(FILE)).toBe(A + after);
    expect((await repo.run('drift')).code).toBe(0);
  });

  it("a key below an override's null is left with that reason, until the null names its keys", async () => {
    const text = (own: string) => `${A}    jsonData: { a: 1 }\n    overrides:\n      prod:\n        jsonData: ${own}\n`;
    const { repo, prod, options } = await appliedToStages(text('null'));
    save(prod, 'a', { jsonData: { b: 2 } });
    expect(errorsIn(await pull(options))).toEqual(containing('would bring back all that the null removes'));
    expect(repo.read(FILE)).toBe(text('null'));
    repo.write(FILE, text('{ a: null }'));
    expect(errorsIn(await pull(options))).toEqual([]);
    expect(repo.read(FILE)).toBe(text('{ a: null, b: 2 }'));
  });

  it('a loop takes only what all its items have', async () => {
    const text = `${HEAD}  - forEach: accounts\n    name: \${each.name}\n    uid: \${each.name}\n    type: x\n`;
    const { repo, prod, options } = await appliedToStages(text);
    save(prod, 'payments', { user: 'all', database: 'one' });
    save(prod, 'search', { user: 'all' });
    expect(errorsIn(await pull(options))).toEqual(containing('database, which is left: its loop'));
    expect(repo.read(FILE)).toBe(`${text}    overrides:\n      prod:\n        user: all\n`);
  });

  it('--unmanaged exports for this workspace alone, and not what left git', async () => {
    const { repo, prod, options } = await appliedToStages(`${A}  - { name: Old, uid: old, type: x }\n`);
    repo.write(FILE, A);
    prod.put({ name: 'Main', uid: 'new', type: 'x', url: 'http://u:canary@h' });
    const { workspaces, diagnostics } = await pull({ ...options, unmanaged: true });
    expect(diagnostics.map(({ severity, code }) => `${severity} ${code}`)).toEqual([
      'notice not-pulled',
      'notice secret-replaced',
    ]);
    expect(workspaces[0].sources).toMatchObject([{ uid: 'new', file: 'datasources/main-prod.yaml' }]);
    expect(repo.read('datasources/main-prod.yaml')).not.toContain('canary');
    const planned = await repo.json('plan --no-prune', { DS_MAIN_URL_SECRET_PROD: 'canary' });
    expect(planned.actions.sort()).toEqual(['adopt new', 'orphan old', 'orphan old']);
  });
});

describe('saving', () => {
  it('--unmanaged adds to a file where the sources name no folder', async () => {
    const { repo, org, options } = await applied(A);
    repo.write('grafsync.yaml', { sources: [FILE] });
    for (const uid of ['b', 'c']) org.put({ name: uid, uid, type: 'x' });
    expect(errorsIn(await pull({ ...options, unmanaged: true }))).toEqual([]);
    expect(repo.read(FILE)).toBe(`${A}  - name: b\n    uid: b\n    type: x\n  - name: c\n    uid: c\n    type: x\n`);
  });

  it('follows a symbolic link, keeps the mode, and replaces the file whole', async () => {
    const { repo, org, options } = await applied(HEAD);
    repo.write('shared/a.yaml', A);
    const [real, link] = [join(repo.dir, 'shared/a.yaml'), join(repo.dir, 'datasources/link.yaml')];
    chmodSync(real, 0o640);
    symlinkSync(real, link);
    await apply(options);
    save(org, 'a', { user: 'u' });
    const { ino } = statSync(real);
    expect(errorsIn(await pull(options))).toEqual([]);
    expect([lstatSync(link).isSymbolicLink(), statSync(real).mode & 0o777]).toEqual([true, 0o640]);
    expect(statSync(real).ino).not.toBe(ino);
    expect([repo.read('shared/a.yaml'), readdirSync(join(repo.dir, 'shared'))]).toEqual([
      `${A}    user: u\n`,
      ['a.yaml'],
    ]);
  });

  it('a run that is killed between two files leaves each whole, and the next one finishes', async () => {
    const { repo, org, options } = await applied(A);
    const other = A.replace('A\n    uid: a', 'B\n    uid: b');
    repo.write('datasources/other.yaml', other);
    await apply(options);
    for (const uid of ['a', 'b']) save(org, uid, { user: 'u' });
    // The run sends the signal itself, so that it always comes at the same point.
    repo.write(
      'kill.cjs',
      `const fs = require('node:fs');
      const rename = fs.renameSync;
      fs.renameSync = (from, to) => to.endsWith('other.yaml') ? process.kill(process.pid, 'SIGKILL') : rename(from, to);`,
    );
    const { child, finished } = repo.start('pull', { NODE_OPTIONS: '--require ./kill.cjs' });
    await finished;
    expect(child.signalCode).toBe('SIGKILL');
    expect([repo.read(FILE), repo.read('datasources/other.yaml')]).toEqual([`${A}    user: u\n`, other]);
    expect(readdirSync(join(repo.dir, 'datasources')).filter((name) => name.endsWith('.tmp'))).toHaveLength(1);

    expect(errorsIn(await pull(options))).toEqual([]);
    expect(repo.read('datasources/other.yaml')).toBe(`${other}    user: u\n`);
  });

  it('saves no file if one changed meanwhile, or the run was stopped', async () => {
    const { repo, org, options } = await applied(A);
    const other = A.replace('A\n    uid: a', 'B\n    uid: b');
    repo.write('datasources/other.yaml', other);
    await apply(options);
    for (const uid of ['a', 'b']) save(org, uid, { user: 'u' });
    const onRequest = (act) => ({
      ...options,
      verbose: true,
      onEvent: ({ path }) => path?.endsWith('/uid/b') && act(),
    });

    const changed = await pull(onRequest(() => repo.write('datasources/other.yaml', `${other}# typed\n`)));
    expect(changed.diagnostics).toMatchObject([{ code: 'file-changed', file: 'datasources/other.yaml' }]);
    const stopper = new AbortController();
    const stopped = await pull({ ...onRequest(() => stopper.abort()), signal: stopper.signal });
    expect(stopped.diagnostics).toMatchObject([{ code: 'interrupted' }]);
    expect([repo.read(FILE), repo.read('datasources/other.yaml')]).toEqual([A, `${other}# typed\n`]);
    expect(readdirSync(join(repo.dir, 'datasources'))).toEqual(['main.yaml', 'other.yaml']);
  });
});
