import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { isWrite, source } from '../support/cli.js';
import { awsError, TRUSTING_ROLE, WEB_IDENTITY_TOKEN } from '../support/fake-aws.js';
import { errorsByLine, setUpWithStores, storedPasswords, withPasswords } from './support.js';

const NO_KEYS = { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined };

const numbered = (amount: number, value: (number: number) => string) =>
  Object.fromEntries(Array.from({ length: amount }, (_, number) => [`s${number}`, value(number)]));

describe('Secrets Manager', () => {
  it("reads by name or ARN, whole or by key, in the ARN's region", async () => {
    const { repo, org, aws, secretsManager } = await setUpWithStores({ STAGE: 'prod' });
    secretsManager.put('plain', ' $STAGE é\n');
    secretsManager.put('bytes', Buffer.from('from bytes'));
    secretsManager.put(
      'prod/db',
      String.raw`{"pass#word":"p\"1","pin":1.10,"id":12345678901234567890,"more":{"a":[1]}}`,
    );
    const arn = secretsManager.put('plain', { password: 'american' }, 'us-east-2');
    repo.declare(
      withPasswords({
        plain: '$__secretsmanager{plain}',
        bytes: '$__secretsmanager{ bytes }',
        key: 'Bearer $__secretsmanager{${STAGE}/db#pass#word}!',
        numbers: '$__secretsmanager{prod/db#pin} $__secretsmanager{prod/db#id}',
        object: '$__secretsmanager{prod/db#more}',
        arn: `$__secretsmanager{${arn}#password}`,
      }),
    );

    expect((await repo.run('apply --yes')).code).toBe(0);
    expect(aws.calls.map(({ region, input }) => `${region} ${String(input.SecretId)}`).sort()).toEqual([
      'eu-west-1 bytes',
      'eu-west-1 plain',
      'eu-west-1 prod/db',
      `us-east-2 ${arn}`,
    ]);
    expect(storedPasswords(org)).toEqual({
      plain: ' $STAGE é\n',
      bytes: 'from bytes',
      key: 'Bearer p"1!',
      numbers: '1.10 12345678901234567890',
      object: '{"a":[1]}',
      arn: 'american',
    });
    await repo.expectNoChanges();
  });

  it('keeps the requests in flight within --concurrency, and outlasts throttling and a broken connection', async () => {
    const { repo, aws, secretsManager } = await setUpWithStores();
    for (const name of Object.keys(numbered(12, String))) secretsManager.put(name, 'value');
    repo.declare(withPasswords(numbered(12, (number) => `$__secretsmanager{s${number}}`)));
    const faults = [awsError(400, 'ThrottlingException'), awsError(500, 'InternalServiceError'), 'drop' as const];
    aws.intercept = (_, handle) => sleep(25).then(() => faults.pop() ?? handle());

    expect((await repo.run('plan --concurrency 3')).code).toBe(0);
    expect(aws.calls).toHaveLength(15);
    expect(aws.peakInFlight).toBeGreaterThan(1);
    expect(aws.peakInFlight).toBeLessThanOrEqual(3);
  });
});

describe('Parameter Store', () => {
  it('asks in full batches and matches the results by name', async () => {
    const { repo, org, aws, ssm } = await setUpWithStores();
    for (let number = 0; number < 23; number++) ssm.put(`/db/${number}`, `value ${number}`);
    repo.declare(withPasswords(numbered(46, (number) => `$__ssm{/db/${(45 - number) % 23}}`)));

    expect((await repo.run('apply --yes')).code).toBe(0);
    expect(aws.calls.map(({ input }) => (input.Names as string[]).length).sort((a, b) => a - b)).toEqual([3, 10, 10]);
    expect(storedPasswords(org)).toEqual(numbered(46, (number) => `value ${(45 - number) % 23}`));
    await repo.expectNoChanges();
  });

  it('reads versions, labels and ARNs', async () => {
    const { repo, org, ssm } = await setUpWithStores();
    ssm.put('/db', 'one');
    ssm.put('/db', 'two', { label: 'stable' });
    const near = ssm.put('/db', 'three');
    const far = ssm.put('/db', 'far', { region: 'us-east-2' });
    const names = { latest: '/db', one: '/db:1', stable: '/db:stable', near, pinned: `${near}:2`, far };
    repo.declare(
      withPasswords(Object.fromEntries(Object.entries(names).map(([uid, name]) => [uid, `$__ssm{${name}}`]))),
    );

    await repo.expectConverges();
    expect(storedPasswords(org)).toEqual({
      latest: 'three',
      one: 'one',
      stable: 'two',
      near: 'three',
      pinned: 'two',
      far: 'far',
    });
  });
});

describe('all stores', () => {
  it('fetches each secret once for a whole fleet', async () => {
    const { repo, sandbox, aws, vault, ssm, secretsManager } = await setUpWithStores();
    const workspace = (orgId: number) => {
      secretsManager.put(`org${orgId}`, { token: sandbox.addToken({ orgId }), password: `own ${orgId}` });
      return { url: sandbox.url, token: `$__secretsmanager{org${orgId}#token}`, vars: { ORG: `org${orgId}` } };
    };
    repo.write('grafsync.yaml', { workspaces: { one: workspace(1), two: workspace(2) } });
    secretsManager.put('shared', 'a');
    ssm.put('shared', 'b');
    vault.put('secret/shared', { c: 'c', d: 'd' });
    repo.declare(
      withPasswords({
        own: '$__secretsmanager{${ORG}#password}',
        shared: '$__secretsmanager{shared}$__ssm{shared}$__vault{kv:secret/shared:c}$__vault{kv:secret/shared:d}',
      }),
    );

    expect((await repo.run('apply --yes --parallel-workspaces 1')).code).toBe(0);
    expect(aws.calls).toHaveLength(4);
    expect(vault.requests).toEqual(['sys/internal/ui/mounts/secret/shared', 'secret/data/shared']);
    for (const id of [1, 2]) expect(storedPasswords(sandbox.org(id))).toEqual({ own: `own ${id}`, shared: 'abcd' });
    await repo.expectNoChanges();
  });

  it('reports all failures together, each at its own line, before any write', async () => {
    const { repo, sandbox, aws, ssm, secretsManager } = await setUpWithStores();
    for (const [name, value] of Object.entries({
      text: 'text',
      json: { a: '', b: null },
      binary: Buffer.from([0xff]),
    })) {
      secretsManager.put(name, value);
    }
    secretsManager.denied.add('denied');
    ssm.put('/fine', 'fine');
    ssm.denied.add('/denied');
    const canned = { locked: awsError(400, 'DecryptionFailure'), portal: { body: '<html>Sign in</html>' } };
    aws.intercept = ({ input }, handle) => canned[String(input.SecretId)] ?? handle();
    const problems = {
      '$__secretsmanager{missing}': /^secret-not-found.*does not exist in eu-west-1/,
      '$__secretsmanager{denied}': /^store-failed.*Allow secretsmanager:GetSecretValue/,
      '$__secretsmanager{locked}': /kms:Decrypt/,
      '$__secretsmanager{portal}': /not AWS's JSON/,
      '$__secretsmanager{binary}': /binary/,
      '$__secretsmanager{text#a}': /not a JSON object/,
      '$__secretsmanager{json#a}': /^empty-secret/,
      '$__secretsmanager{json#b}': /no key "b"/,
      '$__secretsmanager{json#toString}': /no key "toString"/,
      '$__secretsmanager{arn:aws:secretsmanager:eu west:1:secret:x}': /^aws-identity.*not a region/,
      '$__ssm{/missing}': /^secret-not-found/,
      '$__ssm{/fine:9}': /^secret-not-found/,
      '$__ssm{/denied}': /Allow ssm:GetParameters/,
      '$__ssm{/bad name}': /Check the name/,
      '$__vault{kv:secret/missing:a}': /^secret-not-found/,
    };
    const texts = [...Object.keys(problems), '$__ssm{/fine}'];
    repo.declare([source('plain'), ...withPasswords(numbered(texts.length, (number) => texts[number]))]);

    const { code, report } = await repo.json('apply --yes');
    expect(code).toBe(1);
    expect(errorsByLine(repo, report)).toEqual(
      Object.fromEntries(
        Object.entries(problems).map(([text, why]) => [`password: ${text}`, expect.stringMatching(why)]),
      ),
    );
    expect(sandbox.requests.filter(isWrite)).toEqual([]);
  });

  it('loads the SDK only when a reference or a sign-in needs it', async () => {
    const { repo, vault, ssm } = await setUpWithStores({ PASSWORD: 'x' });
    repo.write(
      'watch.cjs',
      `const fs = require('node:fs');
       const { readFileSync } = fs;
       fs.readFileSync = (...args) => {
         const content = readFileSync(...args);
         if (/smithy/i.test(content)) fs.writeSync(2, 'SDK loaded;');
         return content;
       };`,
    );
    const loadsSdk = async (command: string) => {
      const { code, stderr } = await repo.run(command, { NODE_OPTIONS: '--require ./watch.cjs' });
      // The SDK has nothing to say to the user either.
      expect({ code, stderr: stderr.replaceAll('SDK loaded;', '') }).toEqual({ code: 0, stderr: '' });
      return stderr.includes('SDK loaded');
    };
    vault.put('secret/a', { b: 'c' });
    ssm.put('/a', 'b');

    repo.declare(withPasswords({ a: '$PASSWORD', b: '$__vault{kv:secret/a:b}' }));
    expect(await loadsSdk('plan')).toBe(false);
    repo.declare(withPasswords({ a: '$__ssm{/a}' }));
    expect(await loadsSdk('plan --skip-secrets')).toBe(false);
    expect(await loadsSdk('plan')).toBe(true);
  });
});

describe('the default credential chain', () => {
  async function setUpChain(env: Record<string, string | undefined>) {
    const context = await setUpWithStores({ ...NO_KEYS, ...env });
    context.secretsManager.put('a', 'first');
    context.ssm.put('b', 'second');
    context.repo.declare(withPasswords({ a: '$__secretsmanager{a}', b: '$__ssm{b}' }));
    return context;
  }

  it('takes keys and region from a profile', async () => {
    const { repo, aws } = await setUpChain({ AWS_REGION: undefined, AWS_PROFILE: 'ci' });
    aws.keys.set('AKIAPROFILE', 'profile-key');
    repo.write('.aws/credentials', '[ci]\naws_access_key_id = AKIAPROFILE\naws_secret_access_key = profile-key\n');
    repo.write('.aws/config', '[profile ci]\nregion = eu-west-1\n');

    await repo.expectConverges();
    expect(new Set(aws.calls.map(({ accessKeyId }) => accessKeyId))).toEqual(new Set(['AKIAPROFILE']));
  });

  it('assumes a role with a web identity token', async () => {
    const { repo, aws } = await setUpChain({ AWS_ROLE_ARN: TRUSTING_ROLE, AWS_WEB_IDENTITY_TOKEN_FILE: 'oidc' });
    repo.write('oidc', WEB_IDENTITY_TOKEN);

    await repo.expectConverges();
    expect(new Set(aws.calls.map(({ accessKeyId }) => accessKeyId))).toEqual(new Set(['ASIAASSUMED']));
  });

  it.each([
    ['no AWS credentials were found', {}],
    ['no AWS region is set', { AWS_REGION: undefined }],
    ['rejected the credentials', { AWS_ACCESS_KEY_ID: 'AKIAUNKNOWN', AWS_SECRET_ACCESS_KEY: 'unknown' }],
    ['its trust policy', { AWS_ROLE_ARN: `${TRUSTING_ROLE}-other`, AWS_WEB_IDENTITY_TOKEN_FILE: 'oidc' }],
    ['Check AWS_WEB_IDENTITY_TOKEN_FILE', { AWS_ROLE_ARN: TRUSTING_ROLE, AWS_WEB_IDENTITY_TOKEN_FILE: 'missing' }],
  ])('says "%s"', async (advice, env) => {
    const { repo } = await setUpChain(env);
    repo.write('oidc', WEB_IDENTITY_TOKEN);

    const { report, all } = await repo.json('plan');
    expect(Object.values(errorsByLine(repo, report))).toEqual(Array(2).fill(expect.stringContaining(advice)));
    expect(all).not.toContain(WEB_IDENTITY_TOKEN);
  });
});
