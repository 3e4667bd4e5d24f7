import { expect, it } from 'vitest';
import { setUp, source } from '../../support/cli.js';

it("follows a variable's saved text where its value is another workspace's uid", async () => {
  const { repo, org } = await setUp();
  for (const uid of ['a', 'z']) org.put(source(uid));
  const variable = { name: 'ds', type: 'datasource', query: 'prometheus', current: { text: 'Z', value: 'from-dev' } };
  org.addDashboard({ uid: 'd', title: 'D', templating: { list: [variable] }, panels: [{ datasource: '$ds' }] });
  const { dataSources } = (await repo.json('usage')).report.workspaces[0];
  expect(dataSources.map(({ status }) => status)).toEqual(['selectable', 'used']);
});
