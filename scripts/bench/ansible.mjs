import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from './measure.mjs';

const MODULE = 'community.grafana.grafana_datasource';

/** Seconds for a playbook that finds nothing to change, or undefined where Ansible is not installed. */
export function timeAnsibleNoOp(url, sources, folder) {
  const env = {
    ...process.env,
    LC_ALL: 'C.UTF-8',
    no_proxy: '127.0.0.1',
    ANSIBLE_HOME: folder,
    ANSIBLE_REMOTE_TMP: folder,
  };
  if (!spawnSync('ansible-doc', ['--json', MODULE], { env, encoding: 'utf8' }).stdout?.includes(MODULE))
    return undefined;

  const login = { grafana_url: url, grafana_user: 'admin', grafana_password: 'admin' };
  const tasks = sources.map((source, index) => ({
    [MODULE]: {
      ...login,
      name: source.name,
      ds_type: source.type,
      ds_url: source.url,
      tls_skip_verify: true,
      is_default: index === 0,
    },
  }));
  const playbook = join(folder, 'playbook.json');
  writeFileSync(playbook, JSON.stringify([{ hosts: 'localhost', connection: 'local', gather_facts: false, tasks }]));
  run('ansible-playbook', [playbook], { env });
  const { seconds, stdout } = run('ansible-playbook', [playbook], { env });
  if (!/changed=0/.test(stdout)) throw new Error('The second run of the playbook changed something.');
  return seconds;
}
