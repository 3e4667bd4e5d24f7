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

it('a hand repair in a paused stage does not let the change that failed there go on', async () => {
  const { dev, prod, configure, declare, watch, url, urls } = await stages('--apply --verify');
  declare({ url: DEAD });
  await watch.shows('check-failed');
  configure({ dev: { paused: true } });
  await until(async () => expect(await watch.metric('paused{workspace="dev"}')).toBe(1));
  dev.org().put({ uid: 'logs', url });
  await watch.shows('paused');
  await afterLists(prod, 4);
  expect([urls(), await watch.metric('held{workspace="prod"}')]).toEqual([[url, url], 1]);
});

it('nor does a hand repair that watch has stopped fighting', async () => {
  const { dev, prod, declare, watch, url, urls } = await stages('--apply --verify');
  declare({ url: DEAD });
  await watch.shows('check-failed');
  // Undone only after the check has failed, so that git's settings never pass.
  let hasFailed = true;
  dev.intercept(({ path }) => {
    if (path.endsWith('/logs/health')) hasFailed = dev.org().get('logs').url === DEAD;
    if (path === '/api/datasources' && hasFailed) {
      hasFailed = false;
      dev.org().put({ uid: 'logs', url });
    }
    return undefined;
  });
  await until(() => expect(watch.output.stdout).toContain('differs from git in a source that would change here'));
  await afterLists(prod, 4);
  expect(urls()[1]).toBe(url);
});

it.each(['a rotation', 'a restart'])('after %s, an untracked secret waits for a paused stage', async (event) => {
  const { repo, prod, configure } = await setUpStages({ dev: {}, prod: { after: ['dev'] } });
  const password = () => prod.org().get('a').secureJsonData.password;
  repo.write('password', 'the-first-one');
  repo.declare([source('a', { secureJsonData: { password: '$__file{../password}' } }), source('b')]);
  let watch = await startWatch(repo, '--apply --full-interval 0.1');
  await watch.shows('untracked-secrets');
  configure({ dev: { paused: true } });
  await until(async () => expect(await watch.metric('paused{workspace="dev"}')).toBe(1));
  expect(watch.output.stdout).not.toMatch(/to refresh|Every apply/);
  expect(await watch.metric('held{workspace="prod"}')).toBe(0);

  if (event === 'a restart') await watch.stop();
  repo.write('password', 'the-second-one');
  if (event === 'a restart') watch = await startWatch(repo, '--apply');
  await watch.shows('paused');
  prod.org().put({ uid: 'b', url: DEAD });
  await until(() => expect(prod.org().get('b').url).not.toBe(DEAD));
  expect([password(), await watch.metric('held{workspace="prod"}')]).toEqual(['the-first-one', 1]);
  expect(watch.output.stdout).not.toContain('Apply there');

  configure();
  await until(async () => expect(await watch.metric('held{workspace="prod"}')).toBe(0));
  expect(password()).toBe('the-second-one');
});

it('a source that failed before the start is reported, and holds back no change to another', async () => {
  const { repo, prod } = await setUpStages({ dev: {}, prod: { after: ['dev'] } });
  const { url } = await openBackend({ body: {} });
  const declare = (path: string) =>
    repo.declare([source('dead', { type: 'loki', url: DEAD }), source('logs', { type: 'loki', url: url + path })]);
  declare('/old');
  await repo.expectConverges();
  const watch = await startWatch(repo, '--apply --verify');
  expect(await watch.metric('failed_checks{workspace="prod"}')).toBe(1);
  declare('/new');
  await until(() => expect(prod.org().get('logs').url).toBe(`${url}/new`));
  await afterLists(prod, 4);
  expect(await watch.codes()).toEqual(['check-failed', 'check-failed']);
});
