import { spawnSync } from 'node:child_process';
import { beforeEach, describe, expect, test } from 'vitest';
import { ROOT, sandboxForTest, setUp, source } from '../support/cli.js';
import { readProjectFile } from '../support/job-shell.js';

const RULES = 'examples/ci/prometheus-alerts.yaml';

function promtool(command: string, input = '') {
  const { status, stdout, stderr } = spawnSync('promtool', command.split(' '), { cwd: ROOT, input, encoding: 'utf8' });
  return { status, output: stdout + stderr };
}

test('the alerts use only series that drift prints, and the docs list them all', async () => {
  const { repo } = await setUp();
  repo.declare([source('a')]);
  const { stdout } = await repo.run('drift --verify --format prometheus');
  const printed = stdout.match(/^grafsync_\w+/gm) ?? [];
  expect(printed).toEqual(expect.arrayContaining(readProjectFile(RULES).match(/grafsync_\w+/g) ?? ['none']));
  for (const name of printed) expect(readProjectFile('docs/ci.md')).toContain(`\`${name}\``);
});

describe('promtool', () => {
  const isInstalled = promtool('--version').status === 0;
  beforeEach(({ skip }) => skip(!isInstalled, 'promtool is not installed; it comes with Prometheus'));

  test('accepts the metrics of each outcome', async () => {
    const { repo, sandbox } = await setUp();
    const expectMetrics = async (code: number, sample: string) => {
      const run = await repo.run('drift --format prometheus');
      expect(run.code, run.all).toBe(code);
      expect(run.stdout).toContain(`${sample}\n`);
      expect(promtool('check metrics', run.stdout)).toEqual({ status: 0, output: '' });
      return run.stdout;
    };
    repo.declare([source('a')]);
    await expectMetrics(2, 'grafsync_drifted_sources{workspace="default",action="create"} 1');
    await repo.expectConverges();
    await expectMetrics(0, 'grafsync_drift{workspace="default"} 0');

    const down = await sandboxForTest();
    down.intercept(() => ({ kind: 'drop' }));
    repo.env.DOWN_TOKEN = down.token;
    repo.write('grafsync.yaml', {
      workspaces: { up: { url: sandbox.url }, down: { url: down.url, token: '$DOWN_TOKEN' } },
    });
    const partial = await expectMetrics(1, 'grafsync_run_success{workspace="down"} 0');
    expect(partial.match(/^grafsync_drift\{.*/gm)).toEqual(['grafsync_drift{workspace="up"} 0']);

    repo.write('grafsync.yaml', 'workspaces: [');
    await expectMetrics(1, 'grafsync_run_success{workspace=""} 0');
  });

  test('refuses malformed metrics', () => {
    expect(promtool('check metrics', 'grafsync_drift{workspace=prod} 1\n').status).not.toBe(0);
  });

  test.each([`check rules ${RULES}`, 'test rules test/ci/alert-cases.yaml'])('%s', (command) => {
    const { status, output } = promtool(command);
    expect(status, output).toBe(0);
  });
});
