import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { ROOT } from '../support/cli.js';
import { readProjectFile } from '../support/job-shell.js';

const { version } = JSON.parse(readProjectFile('package.json'));
const { jobs } = parse(readProjectFile('.github/workflows/release.yml'));

test('the bill of materials has what is bundled, at the locked version, and no tool of the build', () => {
  const { metadata, components } = JSON.parse(readProjectFile('dist/sbom.cdx.json'));
  const { packages } = JSON.parse(readProjectFile('package-lock.json'));
  const purls = components.map(({ purl }) => purl);
  expect(metadata.component.purl).toBe(`pkg:npm/grafsync@${version}`);
  for (const name of ['undici', 'yaml', 'commander', '@aws-sdk/client-grafana', '@smithy/core'])
    expect(purls).toContain(`pkg:npm/${name.replace('@', '%40')}@${packages[`node_modules/${name}`].version}`);
  expect(purls.filter((purl) => /\/(vitest|typescript|knip)@/.test(purl))).toEqual([]);
});

test('a tag that is not the version stops the release', () => {
  const { run } = jobs.build.steps.find(({ name }) => name === 'The tag must be the version');
  const exitFor = (tag: string) =>
    spawnSync('bash', ['-ec', run], { cwd: ROOT, env: { PATH: process.env.PATH, GITHUB_REF_NAME: tag } }).status;
  expect([exitFor(`v${version}`), exitFor('v0.0.1')]).toEqual([0, 1]);
});

test("the README installs this version's tarball", () => {
  expect(readProjectFile('README.md')).toContain(`grafsync-${version}.tgz`);
});
