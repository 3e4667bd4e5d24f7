import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { validateAction, validateWorkflow } from '@action-validator/core';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { ROOT } from '../support/cli.js';
import { readProjectFile } from '../support/job-shell.js';
import { lint } from './actionlint.js';

const WORKFLOWS = ['.github/workflows', 'examples/ci/github/workflows'].flatMap((folder) =>
  readdirSync(join(ROOT, folder)).map((name) => `${folder}/${name}`),
);

test.each(WORKFLOWS)('%s is a valid workflow', async (path) => {
  // Both validators are older than that permission.
  const workflow = readProjectFile(path).replace(/^ +attestations: write\n/m, '');
  expect(validateWorkflow(workflow).errors).toEqual([]);
  expect(await lint(workflow)).toEqual([]);
});

test('action.yml is a valid action, with no expression in a script', () => {
  expect(validateAction(readProjectFile('action.yml')).errors).toEqual([]);
  for (const { run = '' } of parse(readProjectFile('action.yml')).runs.steps) expect(run).not.toContain('${{');
});

test("the copy's action is valid, and has the same inputs and outputs", () => {
  const copied = readProjectFile('dist/action.yml');
  // The validator is older than node24.
  expect(validateAction(copied.replace('using: node24', 'using: node20')).errors).toEqual([]);
  const { inputs, outputs } = parse(readProjectFile('action.yml'));
  expect(parse(copied).inputs).toEqual(inputs);
  expect(Object.keys(parse(copied).outputs)).toEqual(Object.keys(outputs));
});

test('the validators can fail', async () => {
  const workflow = readProjectFile('examples/ci/github/workflows/grafsync-plan.yml');
  expect(validateAction(readProjectFile('action.yml').replace('shell: bash', '')).errors).not.toEqual([]);
  expect(validateWorkflow(workflow.replace('contents: read', 'contents: reed')).errors).not.toEqual([]);
  const applying = readProjectFile('examples/ci/github/workflows/grafsync-apply.yml');
  expect(await lint(applying.replace('needs.apply-dev.outputs.commit', 'needs.apply-dev.outputs.list'))).toEqual([
    expect.stringContaining('"list" is not defined'),
  ]);
  expect(await lint(`${workflow}      - run: echo \${{ github.event.pull_request.title }}\n`)).toEqual([
    expect.stringContaining('untrusted'),
  ]);
});
