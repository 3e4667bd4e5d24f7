// released/ holds the files that `init --ci github` wrote in release 0.1.0. They fetch this source, and must keep working.
import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Repo, ROOT, sandboxForTest, source } from '../support/cli.js';
import { openPullRequest } from '../support/github-runner.js';
import { commitAll, readProjectFile } from '../support/job-shell.js';
import { hostOnGitHub } from './hosted-repo.js';

test('the workflows of the first release plan, apply and find drift, also beside a copy', async () => {
  const grafsync = new Repo();
  grafsync.write('action.yml', readProjectFile('action.yml'));
  symlinkSync(join(ROOT, 'dist'), join(grafsync.dir, 'dist'));
  const sandbox = await sandboxForTest();
  const repo = new Repo();
  repo.declare([source('a')]);
  await repo.run('init --owner team --ci gitlab');
  cpSync(join(ROOT, 'test/ci/released'), join(repo.dir, '.github'), { recursive: true });
  const { api, vars, secrets, push, pass } = await hostOnGitHub(repo);
  Object.assign(vars, {
    GRAFSYNC_GIT_URL: `file://${grafsync.dir}`,
    GRAFSYNC_REF: commitAll(grafsync),
    GRAFANA_URL: sandbox.url,
  });
  secrets.GRAFANA_TOKEN = sandbox.token;
  push();

  await pass('plan', { event: openPullRequest(api) });
  expect(api.comments).toMatchObject([{ body: expect.stringContaining('1 to create') }]);
  await pass('apply', { afterCheckout: (id) => id === 'apply' && push('Release [skip ci]') });
  expect(sandbox.org().all()).toHaveLength(1);
  sandbox.org().put({ uid: 'a', url: 'http://edited.example' });
  await pass('drift');
  expect(api.issues[1]).toMatchObject({ state: 'open', body: expect.stringContaining('edited.example') });
});
