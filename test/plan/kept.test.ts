import { expect, it } from 'vitest';
import { Repo, setUp, source } from '../support/cli.js';

const markedBy = (owner: string, uid: string, more = {}) => ({
  grafsync: JSON.stringify({ v: 1, uid, owner, version: 1, ...more }),
});

it('keeps a source whose uid a deletion gives, with another name', async () => {
  const { repo, org } = await setUp();
  org.put(source('old'));
  repo.declare([source('a')], { deleteDatasources: [{ uid: 'old', name: 'Another' }] });
  expect((await repo.expectConverges()).codes).toContain('ambiguous-deletion');
  expect(org.get('old')).toBeDefined();
});

it.each([
  ['by its name', { name: 'Loki', uid: 'from-the-ui' }],
  ['by its derived uid, after a rename in the UI', { name: 'Renamed', uid: 'P8E80F9AEF21F6940' }],
])('keeps a source that a file outside the given paths declares %s', async (_, live) => {
  const { repo, org } = await setUp();
  org.put({ ...live, type: 'loki', jsonData: markedBy('team', live.uid) });
  repo.declare([source('a')]);
  repo.write('datasources/other.yaml', { apiVersion: 1, datasources: [source('x', { name: 'Loki', uid: undefined })] });
  expect((await repo.expectConverges('datasources/main.yaml --owner team --prune')).actions).toEqual(['create a']);
});

it('sees one Grafana in a sub-path with and without its last slash', async () => {
  const repo = new Repo();
  repo.declare([]);
  const at = (path: string) => ({ url: `https://grafana.example${path}`, token: '$TOKEN' });
  repo.write('grafsync.yaml', { workspaces: { one: at('/team'), two: at('/team/') } });
  expect((await repo.json('validate -w one')).codes).toEqual(['duplicate-workspace']);
});

it('keeps the secrets that another owner set when it takes a source over', async () => {
  const { repo, org } = await setUp();
  const secureJsonData = { password: 'theirs' };
  org.put(source('a', { jsonData: markedBy('them', 'a', { secrets: { password: '' } }), secureJsonData }));
  repo.declare([source('a')]);
  await repo.expectConverges('--owner team --take-over');
  expect(org.get('a')?.secureJsonData).toEqual(secureJsonData);
});
