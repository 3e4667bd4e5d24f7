import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { validate } from 'dockerfile-utils';
import { Deployment } from 'kubernetes-models/apps/v1';
import { NetworkPolicy } from 'kubernetes-models/networking.k8s.io/v1';
import { ServiceAccount } from 'kubernetes-models/v1';
import { expect, it } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { Repo, ROOT, source } from '../support/cli.js';
import { readProjectFile } from '../support/job-shell.js';
import { Origin, setUpWatch, startWatch } from './support.js';

const DOCKERFILE = readProjectFile('Dockerfile');
const MODELS = { ServiceAccount, Deployment, NetworkPolicy };
const objects = parseAllDocuments(readProjectFile('examples/watch/deployment.yaml')).map((document) => document.toJS());
const deployment = objects.find(({ kind }) => kind === 'Deployment');
const [container] = deployment.spec.template.spec.containers;

it('the Dockerfile is valid, and copies only what the build has', () => {
  expect(validate(DOCKERFILE)).toEqual([]);
  expect(validate(DOCKERFILE.replace('WORKDIR', 'WORKFOLDER'))).not.toEqual([]);
  const admitted = ['dist', ...readProjectFile('.dockerignore').match(/(?<=^!).*/gm)];
  expect(admitted).toEqual(expect.arrayContaining(DOCKERFILE.match(/(?<= \/build\/)\S+/g)));
  expect(admitted.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
});

it("the manifest fits Kubernetes' schemas", () => {
  expect(objects.map(({ kind }) => kind)).toEqual(Object.keys(MODELS));
  for (const object of objects) new MODELS[object.kind](object).validate();
  expect(() => new Deployment({ spec: { ...deployment.spec, replicas: 'one' } }).validate()).toThrow('replicas');
});

it("the container's arguments start a watch that answers its probes", async () => {
  const { repo, org } = await setUpWatch();
  const origin = new Origin();
  origin.declare([source('a', { type: 'grafana-testdata-datasource' })]);
  origin.commit();
  const [command, ...flags] = container.args;
  expect([command, flags]).toEqual([
    'watch',
    expect.arrayContaining([`--listen=0.0.0.0:${container.ports[0].containerPort}`]),
  ]);
  const local = flags.filter((flag) => !/^--(git|listen)=/.test(flag));
  const watch = await startWatch(repo, [...local, '--git', origin.dir]);
  for (const probe of [container.livenessProbe, container.readinessProbe])
    expect((await fetch(watch.url + probe.httpGet.path)).status).toBe(200);
  expect(org.all()).toHaveLength(1);
});

it("the container's variables give git its credentials", () => {
  const repo = new Repo();
  repo.write('credentials', 'https://robot:a-token@git.example\n');
  const env = Object.fromEntries(
    container.env.map(({ name, value }) => [name, value.replace('/etc/grafsync-git', repo.dir)]),
  );
  const options = {
    cwd: repo.dir,
    env: { ...repo.env, ...env, GIT_TERMINAL_PROMPT: '0' },
    input: 'url=https://git.example/a.git\n',
  };
  expect(String(spawnSync('git', ['credential', 'fill'], options).stdout)).toContain('password=a-token');
});
