import { describe, expect, it } from 'vitest';
import { setUp, source } from '../support/cli.js';

/** A workspace where the owner "team" has applied `keep` and the given entries, and git now holds only `keep`. */
async function afterRemoving(...entries: object[]) {
  const context = await setUp();
  const { repo, sandbox } = context;
  repo.write('grafsync.yaml', { owner: 'team', prune: true });
  const keep = source('keep', { isDefault: true });
  repo.declare([keep, ...entries]);
  expect((await repo.run('apply --yes')).code).toBe(0);
  repo.declare([keep]);
  sandbox.requests.length = 0;
  return { ...context, keep };
}

describe('prune', () => {
  it("deletes only this owner's sources", async () => {
    const { repo, org } = await afterRemoving(source('old'));
    const marker = (uid: string, owner?: string) => ({
      jsonData: { grafsync: JSON.stringify({ v: 1, uid, owner, version: 1 }) },
    });
    org.put(source('unmarked'));
    org.put(source('theirs', marker('theirs', 'others')));
    org.put(source('ownerless', marker('ownerless')));
    org.put(source('copy', marker('old', 'team')));
    expect((await repo.expectConverges()).actions).toEqual([
      'delete old',
      'unmanaged copy',
      'unmanaged ownerless',
      'unmanaged theirs',
      'unmanaged unmarked',
    ]);
    expect(org.all()).toHaveLength(5);
  });

  it('is off unless asked for, needs an owner, and trusts no partial view', async () => {
    const { repo, keep } = await afterRemoving(source('old'));
    expect((await repo.json('plan datasources/main.yaml')).actions).toEqual([]);
    expect((await repo.json('plan datasources/main.yaml --prune')).actions).toEqual(['delete old']);
    expect(await repo.json('plan datasources missing --prune')).toMatchObject({
      code: 1,
      actions: [],
      codes: ['path-not-found'],
    });

    repo.write('grafsync.yaml', { owner: 'team' });
    repo.declare([keep], { prune: true });
    expect(await repo.json('drift')).toMatchObject({ code: 2, actions: ['orphan old'], codes: ['prune-ignored'] });
    await repo.expectNoChanges();
    repo.write('grafsync.yaml', {});
    expect((await repo.json('plan --prune')).codes).toEqual(['prune-without-owner']);
  });

  it('keeps a protected source, even from deleteDatasources, without blocking or drift', async () => {
    const { repo, org, keep } = await afterRemoving(source('vital', { protect: true }));
    expect(await repo.json('drift --fail-on-unmanaged')).toMatchObject({ code: 0, codes: ['protected'] });
    repo.declare([keep], { deleteDatasources: [{ uid: 'vital' }] });
    expect((await repo.expectConverges()).codes).toEqual(['protected']);

    repo.declare([keep, source('vital')]);
    expect((await repo.expectConverges()).changes).toMatchObject([{ action: 'adopt', reasons: ['protect-changed'] }]);
    repo.declare([keep]);
    await repo.expectConverges();
    expect(org.get('vital')).toBeUndefined();
  });

  it('stops while a file seems to declare what could not be read', async () => {
    const { repo } = await afterRemoving(source('old'));
    repo.write('datasources/typo.yaml', { apiVersion: 1, datasource: [source('old')] });
    expect(await repo.json('apply --yes')).toMatchObject({ code: 1, codes: ['unsafe-prune', 'unread-declarations'] });
  });
});

describe('deleteDatasources', () => {
  it("deletes an unmarked source, but not one that fits only half an item, nor another owner's", async () => {
    const { repo, org, keep } = await afterRemoving();
    for (const uid of ['by-name', 'by-uid', 'half']) org.put(source(uid));
    repo.declare([keep], {
      deleteDatasources: [{ name: 'BY-NAME' }, { uid: 'by-uid' }, { name: 'HALF', uid: 'other' }, { name: 'absent' }],
    });
    expect(await repo.expectConverges()).toMatchObject({
      actions: ['delete by-name', 'delete by-uid', 'unmanaged half'],
      codes: ['ambiguous-deletion'],
    });

    repo.declare([source('new')], { deleteDatasources: [{ uid: 'keep' }, { name: 'HALF', orgId: 2 }] });
    expect((await repo.json('apply --yes --owner others --take-over')).codes).toEqual(
      expect.arrayContaining(['other-owner', 'other-org']),
    );
    expect(org.all().map(({ uid }) => uid)).toEqual(['keep', 'half']);
  });
});
