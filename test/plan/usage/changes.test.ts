import { describe, expect, it } from 'vitest';
import { isWrite, setUp, source } from '../../support/cli.js';
import { classic, variable } from './drawn-dashboards.js';
import { AMAZON } from './oracle.js';
import { findings, owning, statuses } from './support.js';

const picker = (fields: object = {}) =>
  classic('$ds', variable('datasource', 'ds', { query: 'prometheus', ...fields }));
const [a, b] = [source('a'), source('b')];
const defaultA = { ...a, isDefault: true };

async function changing(live, declared, model: object, options = {}) {
  const context = await owning(live, options);
  context.org.addDashboard({ uid: 'd', title: 'Checkout', ...model });
  context.repo.declare(declared);
  return context;
}

function refuseWritesTo(sandbox, uid: string) {
  sandbox.intercept((request) =>
    isWrite(request) && request.body?.uid === uid ? { kind: 'reply', status: 400, body: { message: 'no' } } : undefined,
  );
}

describe('a plan', () => {
  it.each([
    ['a change of type', [a], [{ ...a, type: 'loki' }], classic({ uid: 'a' }), ['warning retyped-in-use a']],
    ['a change of type that mends a panel', [a], [{ ...a, type: 'loki' }], classic({ type: 'loki', uid: 'a' }), []],
    ['a change to the Amazon plugin', [a], [{ ...a, type: AMAZON }], picker({ current: { value: 'a' } }), []],
    [
      'a delete whose only spare changes type',
      [a, b],
      [{ ...b, type: 'loki' }],
      picker(),
      ['error in-use a', 'warning retyped-in-use b'],
    ],
    [
      "a rename out of a variable's regex",
      [a],
      [{ ...a, name: 'Z' }],
      picker({ regex: 'A' }),
      ['warning renamed-in-use a'],
    ],
    [
      'a swap of names',
      [a, b],
      [
        { ...a, name: 'B' },
        { ...b, name: 'A' },
      ],
      classic('A'),
      ['warning repointed a'],
    ],
    ['a new uid that hides a name', [a], [a, { ...b, uid: 'A' }], classic('A'), ['warning repointed A']],
    ['a new default', [defaultA, b], [a, { ...b, isDefault: true }], classic(null), ['notice repointed b']],
    [
      'a new default of another type',
      [defaultA],
      [a, { ...b, type: 'loki', isDefault: true }],
      classic(null),
      ['warning repointed b'],
    ],
    ['no default', [defaultA], [{ ...a, isDefault: false }], classic(null), ['warning repointed a']],
    ['a default that has a successor', [defaultA], [{ ...b, isDefault: true }], classic(null), ['notice repointed a']],
    ['a name that passes to another type', [a], [{ ...b, name: 'A', type: 'loki' }], classic('A'), ['error in-use a']],
  ])('with %s says what that breaks or repoints', async (_, live, declared, model, expected) => {
    const { repo } = await changing(live, declared, model);
    const planned = await repo.json('plan');
    expect(findings(planned)).toEqual(expected);
    const naming = planned.report.diagnostics.filter(({ message }) => message.includes('1 dashboard ("Checkout")'));
    expect(naming).toHaveLength(expected.length);
  });

  it('admits a gap beside what it knows to break', async () => {
    const { repo, org } = await changing([a], [{ ...a, name: 'Z' }], classic('A'));
    org.addDashboard({ uid: 'locked', title: 'Locked' });
    org.breakDashboard('locked');
    expect((await repo.run('plan')).stdout).toContain(
      '("Checkout"), and maybe more. The dashboard "Locked" could not be read',
    );
  });

  it('pins a uid by deleting and declaring one name, while dashboards use the name', async () => {
    const { repo, org } = await changing([], [], classic('Metrics'));
    org.put(source('random', { name: 'Metrics' }));
    repo.declare([source('metrics', { name: 'Metrics' })], { deleteDatasources: [{ name: 'Metrics' }] });
    const { stdout } = await repo.run('plan');
    expect(stdout).toContain('dashboard "Checkout" will use uid metrics instead, by name');
    expect(stdout).not.toContain('unused');
    expect((await repo.expectConverges()).actions).toEqual(['create metrics', 'delete random']);
  });

  it('scans nothing for a first default, or a type under its other id', async () => {
    const sql = source('sql', { type: 'grafana-postgresql-datasource' });
    const { repo, sandbox } = await changing([a, sql], [defaultA, b, { ...sql, type: 'postgres', user: 'u' }], {});
    await repo.expectConverges();
    expect(sandbox.requests.filter(({ path }) => /search|library|alert/.test(path))).toEqual([]);
  });

  it('says which source becomes the default of an empty workspace when the first declines', async () => {
    const { repo, org } = await setUp();
    repo.declare([{ ...a, isDefault: false }, b, source('c')]);
    expect(findings(await repo.expectConverges('--strict'))).toEqual(['notice repointed b']);
    expect(org.all().filter(({ isDefault }) => isDefault)).toMatchObject([{ uid: 'b' }]);
  });
});

describe('a delete is dropped when this fails:', () => {
  const linker = source('b', { type: 'tempo' });
  it.each([
    ["the spare's create", [a], [b], picker()],
    ["the spare's change of type", [a, { ...b, type: 'loki' }], [b], picker()],
    ['the new default', [defaultA, b], [{ ...b, isDefault: true }], classic(null)],
    [
      'the update that drops a link',
      [a, { ...linker, jsonData: { serviceMap: { datasourceUid: 'A' } } }],
      [linker],
      {},
    ],
    [
      'the new default, although its name is wanted',
      [defaultA, b],
      [{ ...b, isDefault: true }, source('c', { name: 'A' })],
      classic(null),
    ],
  ])('%s', async (_, live, declared, model) => {
    const { repo, org, sandbox } = await changing(live, declared, model);
    refuseWritesTo(sandbox, 'b');
    const { code, changes } = await repo.json('apply --yes');
    expect({ code, change: changes.find(({ uid }) => uid === 'a') }).toMatchObject({
      code: 1,
      change: { outcome: 'not-attempted' },
    });
    expect(org.get('a')).toBeDefined();
    sandbox.intercept(undefined);
    await repo.expectConverges();
    expect(org.get('a')).toBeUndefined();
  });

  it('the delete of a source that links to it', async () => {
    const { repo, org, sandbox } = await changing(
      [a, { ...linker, jsonData: { serviceMap: { datasourceUid: 'a' } } }],
      [],
      {},
    );
    sandbox.intercept(({ method, path }) =>
      method === 'DELETE' && path.endsWith('/b') ? { kind: 'reply', status: 400 } : undefined,
    );
    expect(statuses((await repo.json('apply --yes --allow-empty')).changes)).toEqual({ a: 'unused', b: 'unused' });
    expect(org.all()).toHaveLength(2);
    sandbox.intercept(undefined);
    await repo.expectConverges('--allow-empty');
  });
});

describe('the order', () => {
  it('leaves the old default its flag until a successor that waits for its name has it', async () => {
    const declared = [
      { ...a, name: 'Old', isDefault: false },
      { ...b, name: 'A', isDefault: true },
    ];
    const { repo, org, sandbox } = await changing([defaultA], declared, {});
    refuseWritesTo(sandbox, 'b');
    expect((await repo.run('apply --yes')).code).toBe(1);
    expect(org.get('a')?.isDefault).toBe(true);
    sandbox.intercept(undefined);
    await repo.expectConverges();
    expect(org.all()).toMatchObject([
      { name: 'Old', isDefault: false },
      { name: 'A', isDefault: true },
    ]);
  });

  it('parks a rename by case alone, which MySQL refuses, and finishes one that stopped halfway', async () => {
    const { repo, org, sandbox } = await changing(
      [defaultA],
      [{ ...a, name: 'a' }],
      {},
      { caseInsensitiveNames: true },
    );
    await repo.expectConverges();
    repo.declare([a]);
    sandbox.intercept(({ body }) => (body?.name === 'A' ? { kind: 'reply', status: 400 } : undefined));
    expect((await repo.run('apply --yes')).stderr).toContain('It is named "grafsync-swap-');
    sandbox.intercept(undefined);
    await repo.expectConverges();
    expect(org.all()).toMatchObject([{ uid: 'a', name: 'A', isDefault: true }]);
  });
});
