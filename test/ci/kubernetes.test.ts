import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { Repo, setUp } from '../support/cli.js';
import { commitAll, type Env, readProjectFile, startProgram } from '../support/job-shell.js';

const cronJob = parseAllDocuments(readProjectFile('examples/ci/kubernetes-cronjob.yaml'))[1].toJS();
const { initContainers, containers } = cronJob.spec.jobTemplate.spec.template.spec;
const start = ([{ command, args }]: typeof containers, volume: Repo, env: Env) =>
  startProgram([...command, ...args], volume.dir, env);

async function setUpPod() {
  const all = await setUp();
  await all.repo.run('init --owner team --ci gitlab');
  commitAll(all.repo);
  const pushes: string[] = [];
  const gateway = createServer(async (request, response) => {
    pushes.push(`${request.method} ${request.url}\n${await text(request)}`);
    response.end();
  }).listen(0, '127.0.0.1');
  await once(gateway, 'listening');
  onTestFinished(() => void gateway.close());
  const PUSHGATEWAY_URL = `http://127.0.0.1:${(gateway.address() as AddressInfo).port}`;
  const env = { ...all.repo.env, PUSHGATEWAY_URL, REPOSITORY_URL: `file://${all.repo.dir}` };
  const volume = new Repo();
  const fetched = await start(initContainers, volume, env).finished;
  expect(fetched.code, fetched.log).toBe(0);
  return { ...all, pushes, gateway, startDrift: () => start(containers, volume, env) };
}

test('pushes the metrics of every outcome, and fails only on an error', async () => {
  const { repo, sandbox, pushes, gateway, startDrift } = await setUpPod();
  const expectPush = async (code: number, sample: string) => {
    expect((await startDrift().finished).code).toBe(code);
    expect(pushes.pop()?.split('\n')).toEqual(expect.arrayContaining(['PUT /metrics/job/grafsync', sample]));
  };
  await expectPush(0, 'grafsync_drift{workspace="default"} 1');
  await repo.expectConverges();
  await expectPush(0, 'grafsync_drift{workspace="default"} 0');
  sandbox.intercept(() => ({ kind: 'reply', status: 401, body: {} }));
  await expectPush(1, 'grafsync_run_success{workspace="default"} 0');

  sandbox.intercept(undefined);
  gateway.removeAllListeners('request').on('request', (_, response) => response.writeHead(500).end());
  expect((await startDrift().finished).code).not.toBe(0);
});

test('passes the signal to stop on to grafsync', async () => {
  const { sandbox, pushes, startDrift } = await setUpPod();
  const { child, finished } = startDrift();
  const stopping = once(child.stderr, 'data');
  sandbox.intercept(async () => {
    if (!child.killed) child.kill('SIGTERM');
    await stopping;
    return undefined;
  });
  expect(await finished).toMatchObject({ code: 1, log: expect.stringContaining('Stopping') });
  expect(pushes).toEqual([]);
});

test('EKS gives the role to no container that runs before grafsync', () => {
  const { annotations } = cronJob.spec.jobTemplate.spec.template.metadata;
  expect(annotations['eks.amazonaws.com/skip-containers'].split(',')).toEqual(initContainers.map(({ name }) => name));
});
