import { expect, it } from 'vitest';
import { openBackend } from '../sandbox/helpers.js';
import { isWrite, source } from '../support/cli.js';
import { afterLists, setUpStages, startWatch, until } from './support.js';

const DEAD = 'http://127.0.0.1:9';

async function stages(flags: string) {
  const { repo, dev, prod, configure } = await setUpStages({ dev: {}, prod: { after: ['dev'] } });
  const { url } = await openBackend({ body: {} });
  const declare = (fields = {}) =>
    repo.declare([source('logs', { type: 'loki', url, ...fields }), source('other', { type: 'loki', url })]);
  declare();
  const watch = await startWatch(repo, flags);
  await watch.isInSync();
  const urls = (uid = 'logs') => [dev, prod].map((sandbox) => sandbox.org().get(uid)?.url);
  /** Makes prod due on its own, and waits for that pass. */
  const stirProd = async (uid: string) => {
    prod.org().put(source(uid));
    await until(async () => expect(await watch.text('/report.json')).toContain(`"uid": "${uid}"`));
  };
  return { repo, dev, prod, configure, declare, watch, url, urls, stirProd };
}

it('a change that failed in dev reaches prod in no later pass, nor after a restart', async () => {
  const { repo, declare, watch, url, urls, stirProd } = await stages('--apply --verify');
  declare({ url: DEAD });
  await watch.shows('check-failed');
  await stirProd('stray');
  expect(await watch.codes()).toEqual(expect.arrayContaining(['check-failed', 'not-attempted']));
  await watch.stop();
  const again = await startWatch(repo, '--apply --verify');
  expect(urls()).toEqual([DEAD, url]);
  declare({ url: `${url}/mended` });
  await again.isInSync();
  await repo.expectNoChanges();
});

it('a change that was rolled back is not tried again until the files change, and other repairs go on', async () => {
  const { dev, declare, watch, url, urls, stirProd } = await stages('--apply --verify --rollback');
  const before = dev.requests.filter(isWrite).length;
  declare({ url: DEAD });
  await watch.shows('rolled-back');
  await stirProd('stray');
  dev.org().put({ uid: 'other', url: DEAD });
  await until(() => expect(urls('other')).toEqual([url, url]));
  await afterLists(dev, 4);
  expect(dev.requests.filter(isWrite).length - before).toBe(3);
  expect([urls(), await watch.codes()]).toEqual([[url, url], expect.arrayContaining(['rolled-back', 'not-attempted'])]);
  declare({ url: `${url}/mended` });
  await until(() => expect(urls()).toEqual([`${url}/mended`, `${url}/mended`]));
});

it('an untracked secret that failed in dev does not reach prod either', async () => {
  const { repo, dev, prod } = await setUpStages({ dev: {}, prod: { after: ['dev'] } });
  const { url } = await openBackend({ body: {} });
  dev.intercept(({ path }) =>
    path.endsWith('/health') && dev.org().get('a').secureJsonData.password === 'the-wrong-one'
      ? { kind: 'reply', status: 400, body: { status: 'ERROR', message: 'Refused' } }
      : undefined,
  );
  repo.write('password', 'the-right-one');
  repo.declare([source('a', { type: 'loki', url, secureJsonData: { password: '$__file{../password}' } })]);
  const watch = await startWatch(repo, '--apply --verify --full-interval 0.1');
  repo.write('password', 'the-wrong-one');
  await watch.shows('check-failed');
  await afterLists(prod, 10);
  expect(prod.org().get('a').secureJsonData.password).toBe('the-right-one');
  repo.write('password', 'the-next-one');
  await until(() => expect(prod.org().get('a').secureJsonData.password).toBe('the-next-one'));
});

it('a paused stage is only reported on, and holds the later ones back while it lacks a change', async () => {
  const { repo, dev, prod, configure, declare, watch, url, urls, stirProd } = await stages('--apply');
  configure({ dev: { paused: true } });
  await until(async () => expect(await watch.metric('paused{workspace="dev"}')).toBe(1));
  const before = dev.requests.filter(isWrite).length;
  for (const sandbox of [dev, prod]) sandbox.org().put({ uid: 'other', url: DEAD });
  await until(() => expect(urls('other')).toEqual([DEAD, url]));

  declare({ url: `${url}/new` });
  await watch.shows('paused');
  await stirProd('stray');
  expect([urls(), dev.requests.filter(isWrite).length]).toEqual([[url, url], before]);
  expect(await watch.text('/')).toContain('not repaired in dev');

  await repo.expectConverges('-w dev');
  await watch.isInSync();
  expect(urls()).toEqual([`${url}/new`, `${url}/new`]);
});
