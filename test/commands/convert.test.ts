import { expect, it } from 'vitest';
import { setUp, source } from '../support/cli.js';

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
