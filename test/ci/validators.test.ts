import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { validateAction, validateWorkflow } from '@action-validator/core';
import { createLinter } from 'actionlint';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { ROOT } from '../support/cli.js';
import { readProjectFile } from '../support/job-shell.js';

const WORKFLOWS = ['.github/workflows', 'examples/ci/github/workflows'].flatMap((folder) =>
  readdirSync(join(ROOT, folder)).map((name) => `${folder}/${name}`),
);
const ACTIONS = ['action.yml', 'examples/ci/github/actions/fetch-grafsync/action.yml'];

async function lint(workflow: string) {
  const run = await createLinter();
  const messages = run(workflow, 'workflow.yml').map(({ message }) => message);
  // This build of actionlint is older than the `vars` context.
  return messages.filter((message) => !message.startsWith('undefined variable "vars"'));
}

test.each(WORKFLOWS)('%s is a valid workflow', async (path) => {
  expect(validateWorkflow(readProjectFile(path)).errors).toEqual([]);
  expect(await lint(readProjectFile(path))).toEqual([]);
});

test.each(ACTIONS)('%s is a valid action, with no expression in a script', (path) => {
  expect(validateAction(readProjectFile(path)).errors).toEqual([]);
  for (const { run = '' } of parse(readProjectFile(path)).runs.steps) expect(run).not.toContain('${{');
});

test('the validators can fail', async () => {
  const workflow = readProjectFile('examples/ci/github/workflows/grafsync-plan.yml');
  expect(validateAction(readProjectFile('action.yml').replace('shell: bash', '')).errors).not.toEqual([]);
  expect(validateWorkflow(workflow.replace('contents: read', 'contents: reed')).errors).not.toEqual([]);
  expect(await lint(workflow.replace('needs.workspaces.outputs.matrix', 'needs.workspaces.outputs.list'))).toEqual([
    expect.stringContaining('"list" is not defined'),
  ]);
  expect(await lint(`${workflow}      - run: echo \${{ github.event.pull_request.title }}\n`)).toEqual([
    expect.stringContaining('untrusted'),
  ]);
});
