import { execFile, spawnSync } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { openSandbox } from './helpers.js';

const MODULE = 'community.grafana.grafana_datasource';
const ENV = { ...process.env, LC_ALL: 'C.UTF-8', no_proxy: '127.0.0.1' };

function hasModule(): boolean {
  const { status, stdout } = spawnSync('ansible-doc', ['--json', MODULE], { env: ENV, encoding: 'utf8' });
  return status === 0 && stdout.includes(MODULE);
}

it("lets Ansible's module create, keep, update and delete a source", async ({ skip }) => {
  skip(!hasModule(), `ansible with ${MODULE} is not installed`);
  // The module updates by numeric id, and its comparison does not expect the `apiVersion` of later versions.
  const { sandbox, org } = await openSandbox({ grafanaVersion: '10.4' });
  const home = await mkdtemp(join(tmpdir(), 'grafsync-ansible-'));
  onTestFinished(() => rm(home, { recursive: true, force: true }));
  const run = async (fields: object) => {
    const task = {
      grafana_url: sandbox.url,
      grafana_user: 'admin',
      grafana_password: 'admin',
      name: 'a/b c',
      ...fields,
    };
    const args = ['localhost', '--connection=local', '-m', MODULE, '-a', JSON.stringify(task)];
    const env = { ...ENV, ANSIBLE_HOME: home, ANSIBLE_REMOTE_TMP: home, ANSIBLE_NOCOLOR: '1' };
    const { stdout } = await promisify(execFile)('ansible', args, { env });
    return /^localhost \| (\w+)/m.exec(stdout)?.[1];
  };
  const present = {
    ds_type: 'prometheus',
    ds_url: 'http://127.0.0.1:9',
    is_default: true,
    basic_auth_user: 'reader',
    basic_auth_password: 'hunter2',
  };

  expect(await run(present)).toBe('CHANGED');
  const [created] = org.all();
  expect(created).toMatchObject({ name: 'a/b c', basicAuth: true, secureJsonData: { basicAuthPassword: 'hunter2' } });
  expect(await run(present)).toBe('SUCCESS');
  expect(await run({ ...present, ds_url: 'http://127.0.0.1:10' })).toBe('CHANGED');
  expect(org.all()).toMatchObject([{ uid: created?.uid, url: 'http://127.0.0.1:10' }]);
  expect(await run({ state: 'absent' })).toBe('CHANGED');
  expect(org.all()).toEqual([]);
});
