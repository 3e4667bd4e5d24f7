import { expect, it } from 'vitest';
import { Repo, setUp, source } from '../support/cli.js';

it('plan sends another format to convert, whose output applies; a failed convert prints no file', async () => {
  const { repo, org } = await setUp();
  const datasource = source('a', { secureJsonData: { password: 'hunter2' } });
  repo.write('operator.yaml', {
    apiVersion: 'grafana.integreatly.org/v1beta1',
    kind: 'GrafanaDatasource',
    spec: { datasource },
  });
  expect((await repo.run('plan operator.yaml')).stderr).toContain('grafsync convert operator.yaml');
  expect(await repo.run('convert operator.yaml missing.yaml')).toMatchObject({ code: 1, stdout: '' });

  repo.write('datasources/converted.yaml', (await repo.run('convert operator.yaml')).stdout);
  await repo.expectConverges('', { DS_A_PASSWORD: 'from the variable' });
  expect(org.all()).toMatchObject([{ uid: 'a', secureJsonData: { password: 'from the variable' } }]);
});

it('leaves out the value of a header that is marked secure', async () => {
  const repo = new Repo();
  const jsonData = { host: 'h', port: 1, httpHeaders: [{ name: 'X-Team', value: 'a-literal-value', secure: true }] };
  repo.write('in.yaml', {
    apiVersion: 1,
    datasources: [{ name: 'C', type: 'grafana-clickhouse-datasource', jsonData }],
  });
  const { stdout, all } = await repo.run('convert in.yaml');
  expect(stdout).toContain('X-Team');
  expect(all).not.toContain('a-literal-value');
});
