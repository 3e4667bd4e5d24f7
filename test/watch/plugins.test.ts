import { expect, it } from 'vitest';
import { source } from '../support/cli.js';
import { setUpStages, startWatch } from './support.js';

it('installs no plugin in a paused workspace, and does once the pause ends', async () => {
  const { repo, prod, configure } = await setUpStages({
    prod: { token: '$ADMIN', plugins: ['redis-datasource'], paused: true },
  });
  repo.declare([source('a')]);
  const watch = await startWatch(repo, '--apply', { ADMIN: 'admin:admin' });
  expect((await watch.report()).workspaces).toMatchObject([{ drift: true, plugins: [{ action: 'install' }] }]);
  expect(prod.pluginVersion('redis-datasource')).toBeUndefined();

  configure({ prod: { paused: false } });
  await watch.isInSync();
  expect(prod.pluginVersion('redis-datasource')).toBe('2.1.0');
});
