import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import pLimit from 'p-limit';
import { describe, expect, it } from 'vitest';
import { isWrite, source } from '../support/cli.js';
import { FakeAmg, WORKSPACE_ID } from '../support/fake-amg.js';
import { awsError } from '../support/fake-aws.js';
import { Canaries, ENCODINGS } from './canaries.js';
import { setUpWithStores, storedPasswords, withPasswords } from './support.js';

const inEveryFormat = (command: string) =>
  ['text', 'json', 'markdown'].map((format) => `${command} --format ${format}`);
const inEveryEncoding = (text: string) => Object.values(ENCODINGS).map((encode) => encode(text));

/** A repository in which every secret and credential is a canary. */
async function setUpCanaries() {
  const context = await setUpWithStores();
  const { repo, sandbox, org, aws, vault, ssm, secretsManager } = context;
  const canaries = new Canaries();
  canaries.watch('Grafana token', sandbox.token);
  repo.env.VAULT_TOKEN = vault.token = canaries.plant('Vault token', '.+/');
  repo.env.AWS_SECRET_ACCESS_KEY = canaries.plant('AWS key', '+/');
  repo.env.AWS_SESSION_TOKEN = canaries.plant('AWS session', '+/=');
  repo.env.GRAFSYNC_FINGERPRINT_KEY = canaries.plant('fingerprint key');
  aws.keys.set(aws.env.AWS_ACCESS_KEY_ID, repo.env.AWS_SECRET_ACCESS_KEY);

  /** Gives every secret a new value, and declares a source for each origin. */
  const rotate = (round: string) => {
    const plant = (origin: string, middle?: string) => canaries.plant(`${round} ${origin}`, middle);
    Object.assign(repo.env, { A: plant('variable'), B: plant('URL password', '%2F!'), C: plant('setting') });
    repo.write('datasources/key.pem', plant('file', '\n'));
    secretsManager.put('db', { a: plant('Secrets Manager'), user: plant('stored user') });
    ssm.put('/db', plant('SSM'));
    vault.put('secret/db', { a: plant('KV v2') });
    vault.put('legacy/db', { a: plant('KV v1') });
    repo.declare([
      ...withPasswords({
        variable: '$A',
        file: '$__file{key.pem}',
        sm: '$__secretsmanager{db#a}',
        ssm: 'Bearer $__ssm{/db}',
        kv2: '$__vault{kv:secret/db:a}',
        kv1: '$__vault{kv:legacy/db:a}',
        literal: plant('literal').replaceAll('$', () => '$$'),
        default: `\${UNSET:-${plant('default', '!')}}`,
      }).map((entry) => ({ ...entry, type: 'grafana-testdata-datasource' })),
      source('settings', {
        type: 'grafana-testdata-datasource',
        url: 'http://me:${B}@127.0.0.1:9',
        user: '$__secretsmanager{db#user}',
        database: '$A',
        jsonData: {
          apiKey: '$C',
          headers: [{ name: 'Authorization', value: plant('header', '!') }],
          parameters: `token=${plant('parameter', '!')}&a=b`,
        },
      }),
    ]);
  };

  /** Runs the commands side by side, and looks in their output and in every marker. */
  const expectClean = (code: number, ...commands: string[]) =>
    pLimit(3).map(commands, async (command) => {
      const { all, code: actual } = await repo.run(`${command} --verbose`);
      const markers = JSON.stringify(org.all().map(({ jsonData }) => jsonData.grafsync));
      expect.soft(canaries.foundIn(all + markers), `${command}\n${all}`).toEqual([]);
      expect.soft(actual, `${command}\n${all}`).toBe(code);
      return all;
    });
  const expectCleanFiles = (dir: string) => {
    const texts = readdirSync(join(repo.dir, dir)).map((file) => repo.read(join(dir, file)));
    expect(texts).not.toEqual([]);
    expect(canaries.foundIn(texts.join('\n'))).toEqual([]);
  };
  repo.write('plans/plan.json', '');
  return { ...context, canaries, rotate, expectClean, expectCleanFiles };
}

describe('the detector', () => {
  it('finds a canary in every encoding, cut short, and as a hash', () => {
    const canaries = new Canaries();
    const secret = canaries.plant('one');
    canaries.plant('two');
    const hash = createHash('sha256').update(secret).digest('hex').slice(0, 16);
    for (const leak of [...inEveryEncoding(secret), ...inEveryEncoding(secret.slice(0, 14)), hash]) {
      expect(canaries.foundIn(`It said: ${leak}.`), leak).toEqual(['one']);
    }
  });

  it('finds one that the command line does print', async () => {
    const { repo, canaries } = await setUpCanaries();
    repo.declare([source('a', { user: '$ORDINARY' })]);
    const env = { ORDINARY: canaries.plant('no secret') };
    for (const command of inEveryFormat('plan')) {
      expect(canaries.foundIn((await repo.run(command, env)).all)).toEqual(['no secret']);
    }
  });
});

describe('no secret gets out', () => {
  it('through any command or format', async () => {
    const { repo, org, canaries, rotate, expectClean, expectCleanFiles } = await setUpCanaries();
    rotate('first');
    await expectClean(0, 'validate', 'plan --out plans/create.json', 'convert datasources/main.yaml');
    await expectClean(0, 'apply --plan plans/create.json --preflight --verify');
    expect(canaries.foundIn(JSON.stringify(org.all()))).toHaveLength(13);

    rotate('second');
    await expectClean(2, ...inEveryFormat('drift --verify'), 'drift --format prometheus');
    await expectClean(
      0,
      'plan --out plans/plan.json',
      'plan --skip-secrets --out plans/skipped.json --format json',
      'check --format json',
      'list',
      'get settings',
      'usage',
      'query variable --model {"scenarioId":"csv_content","csvContent":"a\\n1"}',
      'export --dir exported',
    );
    await expectClean(1, 'proxy settings /');
    await expectClean(0, 'apply --yes --preflight --verify --format markdown');
    await repo.expectNoChanges();
    for (const dir of ['plans', 'exported']) expectCleanFiles(dir);

    repo.declare([source('settings', { type: 'grafana-testdata-datasource' })], { deleteDatasources: [{ uid: 'sm' }] });
    await expectClean(0, 'plan --format json');
    repo.declare([source('other')], { deleteDatasources: [{ uid: 'settings' }] });
    await expectClean(0, 'apply --yes --format json');
    await repo.expectNoChanges();
  });

  it('through a server that echoes a write, whole or cut short', async () => {
    const { sandbox, rotate, expectClean } = await setUpCanaries();
    rotate('first');
    type Sent = { secureJsonData?: { password: string }; user: string };
    const secretOf = ({ secureJsonData, user }: Sent) => secureJsonData?.password ?? user;
    const echoes: Record<string, (sent: Sent, authorization: string) => string[]> = {
      text: (sent, authorization) => [...inEveryEncoding(secretOf(sent)), ...inEveryEncoding(authorization)],
      markdown: (sent) => inEveryEncoding(secretOf(sent)).flatMap((text) => [text.slice(0, -6), text.slice(6)]),
      json: (sent) => [btoa(encodeURIComponent(secretOf(sent))), JSON.stringify(sent).slice(0, -6)],
    };
    for (const [format, echo] of Object.entries(echoes)) {
      sandbox.intercept((request) => {
        if (!isWrite(request)) return undefined;
        const message = `echo ${echo(request.body as Sent, request.headers.authorization ?? '').join(' ')}`;
        return { kind: 'reply', status: 400, body: { message } };
      });
      const [output] = await expectClean(1, `apply --yes --format ${format}`);
      expect(output).toContain('400: echo');
      expect(output).not.toContain('server-error');
    }
  });

  it('through a health check or a query error', async () => {
    const { repo, org, sandbox, rotate, expectClean } = await setUpCanaries();
    rotate('first');
    sandbox.intercept(({ path, headers }) => {
      const uid = /uid\/([^/]+)\/health/.exec(path)?.[1];
      const message = `echo ${inEveryEncoding(storedPasswords(org)[uid ?? ''] ?? headers.authorization).join(' ')}`;
      if (uid) return { kind: 'reply', status: 400, body: { status: 'ERROR', message } };
      return path === '/api/ds/query'
        ? { kind: 'reply', status: 400, body: { results: { A: { error: message } } } }
        : undefined;
    });
    const outputs = [
      ...(await expectClean(1, 'apply --yes --preflight')),
      ...(await expectClean(1, 'apply --yes --verify --format json')),
      ...(await expectClean(1, 'drift --verify --format markdown', 'query sm --expr up')),
    ];
    for (const output of outputs) expect(output).toContain('echo');
    await repo.expectNoChanges();
  });

  it.each([
    ['proxy a /echo', '/api/datasources/proxy/', (text: string) => text],
    [
      'query a --expr up --format json',
      '/api/ds/query',
      (text: string) => ({
        results: {
          A: { frames: [{ schema: { fields: [{ name: 'said', labels: { text } }] }, data: { values: [[text]] } }] },
        },
      }),
    ],
  ])('through the data that "%s" prints', async (command, route, wrap) => {
    const { org, sandbox, expectClean } = await setUpCanaries();
    org.put(source('a'));
    sandbox.intercept(({ path, headers: { authorization = '' } }) =>
      path.startsWith(route)
        ? { kind: 'reply', status: 200, body: wrap(`echo ${inEveryEncoding(authorization).join(' ')}`) }
        : undefined,
    );
    expect(await expectClean(0, command)).toEqual([expect.stringContaining('echo')]);
  });

  it('through a store that answers badly', async () => {
    const { repo, aws, vault, secretsManager, canaries, expectClean } = await setUpCanaries();
    const secret = canaries.plant('stored', '!');
    const broken = `{"a": ${secret}`;
    secretsManager.put('broken-value', broken);
    secretsManager.put('other-key', { [secret]: secret });
    const canned = {
      'broken-reply': { body: broken },
      'broken-error': { status: 400, body: broken },
      'wrong-type': { body: { SecretString: { secret }, CreatedDate: secret } },
      echo: awsError(400, 'AccessDeniedException', `${repo.env.AWS_SESSION_TOKEN} ${secret}`),
    };
    aws.intercept = ({ input, service }, handle) =>
      service === 'ssm' ? { body: broken } : (canned[String(input.SecretId)] ?? handle());
    vault.intercept = (path) => ({ status: path.endsWith('echo') ? 400 : 200, body: broken + vault.token });
    repo.declare(
      withPasswords({
        ...Object.fromEntries(
          [...Object.keys(canned), 'broken-value', 'other-key'].map((id) => [id, `$__secretsmanager{${id}#a}`]),
        ),
        ssm: '$__ssm{/a}',
        kv: '$__vault{kv:secret/a:a}',
        'kv-echo': '$__vault{kv:legacy/echo:a}',
      }),
    );
    const [text] = await expectClean(1, 'plan', 'apply --yes --format json');
    expect(text).not.toContain('This is a bug');
  });

  it("through a mistake on the secret's line", async () => {
    const { repo, canaries, expectClean } = await setUpCanaries();
    const secret = canaries.plant('mistyped', '');
    const lines = [
      ...[
        '"%',
        "'%",
        '%: x: y',
        '*%',
        '!% x',
        '&%',
        '@%',
        '[%',
        '|%',
        '"\\q%"',
        '"%" x',
        '{%}',
        '#%',
        'a$%',
        '${%',
        '$__%{x}',
      ].map((value) => `secureJsonData:\n      password: ${value}`),
      'secureJsonData: {password:%}',
      'secureJsonData: {password: a,%}',
      'secureJsonData:\n      password: a\n      password: %',
      'secureJsonData:\n\tpassword: %',
      'secureJsonData: %',
      'password: %',
      'url: "ht tp://me:%@host"',
    ];
    for (const [number, line] of lines.entries()) {
      const entry = `  - name: s${number}\n    type: prometheus\n    ${line.replace('%', secret)}\n`;
      repo.write(`datasources/${number}.yaml`, `apiVersion: 1\ndatasources:\n${entry}`);
    }
    repo.write('broken.yaml', `workspaces:\n  a:\n    token: "${secret}\n`);
    repo.write('odd.yaml', { workspaces: { a: { url: `http://me:${secret}@127.0.0.1:9`, token: secret } } });
    await expectClean(
      1,
      'validate',
      'plan --format json',
      'convert datasources',
      'workspaces --config broken.yaml',
      'list --config odd.yaml',
    );
    await expectClean(0, 'workspaces --config odd.yaml --format json');
  });

  it('when it moves into or out of a field that is no secret', async () => {
    const { repo, org, canaries, expectClean, expectCleanFiles } = await setUpCanaries();
    const [A, DB_PASSWORD, SHORT] = [canaries.plant('out'), canaries.plant('in'), canaries.watch('short', 'hUnt3r2')];
    Object.assign(repo.env, { A, DB_PASSWORD, SHORT });
    repo.declare(withPasswords({ in: '$DB_PASSWORD' }));
    await expectClean(0, 'apply --yes');
    org.put(source('url', { url: `http://a.example/${encodeURIComponent(A)}?p=${SHORT}` }));
    org.put(source('field', { user: SHORT, jsonData: { note: `Basic ${ENCODINGS['basic auth'](A)}` } }));
    org.put(source('key', { jsonData: { pin: canaries.plant('since rotated') } }));
    repo.declare([
      ...['url', 'field'].map((uid) =>
        source(uid, { secureJsonData: { password: '$A', basicAuthPassword: '$SHORT' } }),
      ),
      source('key', { secureJsonData: { pin: '$A' } }),
      source('in', { url: 'http://a.example/?p=${DB_PASSWORD}', database: '$DB_PASSWORD' }),
    ]);

    await expectClean(0, 'plan --out plans/plan.json');
    await expectClean(0, 'apply --plan plans/plan.json --format json');
    await expectClean(0, 'get in', 'list --format json', 'export --dir exported');
    for (const dir of ['plans', 'exported']) expectCleanFiles(dir);
    await repo.expectNoChanges();
  });

  it('when its list is reordered in Grafana', async () => {
    const { repo, org, ssm, canaries, expectClean } = await setUpCanaries();
    ssm.put('/link', canaries.plant('link'));
    repo.declare([source('a', { jsonData: { links: [{ url: 'open' }, { url: '$__ssm{/link}' }] } })]);
    await repo.expectConverges();
    const { jsonData } = org.all()[0];
    org.put({ uid: 'a', jsonData: { ...jsonData, links: (jsonData.links as object[]).toReversed() } });
    await expectClean(2, 'drift --skip-secrets --format json');
  });

  async function setUpCorrelation() {
    const context = await setUpCanaries();
    const correlation = {
      label: 'Open',
      type: 'external',
      config: { field: 'id', target: { url: 'https://a.example/$A' } },
    };
    context.repo.declare([source('a', { secureJsonData: { password: '$A' }, correlations: [correlation] })]);
    await context.repo.expectConverges('', { A: context.canaries.plant('old') });
    return context;
  }

  it('as the old value in a correlation', async () => {
    const { repo, canaries, expectClean } = await setUpCorrelation();
    repo.env.A = canaries.plant('new');
    await expectClean(2, 'drift --format json');
  });

  it('in an exported correlation', async () => {
    const { expectClean, expectCleanFiles } = await setUpCorrelation();
    await expectClean(0, 'export --dir exported');
    expectCleanFiles('exported');
  });

  it('from a sign-in, with a password or a minted token', async () => {
    const { repo, aws, sandbox, canaries, expectClean } = await setUpCanaries();
    const amg = new FakeAmg(aws, sandbox);
    const password = canaries.plant('password');
    Object.assign(repo.env, { GRAFANA_TOKEN: undefined, GRAFANA_AUTH: `me:${password}` });
    sandbox.intercept(({ headers: { authorization = '' } }) => {
      for (const { key, id } of amg.minted) canaries.watch(`minted ${id}`, key);
      const message = `echo ${[authorization.split(' ')[1], password].flatMap(inEveryEncoding).join(' ')}`;
      return { kind: 'reply', status: 401, body: { message } };
    });
    const outputs = await expectClean(1, 'list', `list --amg-workspace ${WORKSPACE_ID} --amg-service-account grafsync`);
    for (const output of outputs) expect(output).toContain('401: echo');
  });
});
