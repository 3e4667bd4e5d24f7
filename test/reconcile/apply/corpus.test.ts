import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { setUp } from '../../support/cli.js';

const folder = process.env.GRAFSYNC_CORPUS && join(process.env.GRAFSYNC_CORPUS, 'provisioning');
const files = folder ? readdirSync(folder).filter((name) => name.endsWith('.yaml')) : ['(none)'];

it.for(files)('the real file %s applies to an empty workspace, and then plans no change', async (name, { skip }) => {
  if (!folder) return skip('GRAFSYNC_CORPUS does not name a folder of real files');
  const path = join(folder, name);
  const text = readFileSync(path, 'utf8');
  const variables = [...text.matchAll(/\$\{?([A-Z]\w+)/g)].map(([, variable]) => [
    variable,
    `${variable.toLowerCase()}.example`,
  ]);
  const { repo, org } = await setUp({}, Object.fromEntries(variables));

  const applied = await repo.run(['apply', '--yes', path]);
  expect(applied.code, applied.stderr).toBe(0);
  expect(org.all()).toHaveLength(parse(text).datasources.length);
  const { code, actions } = await repo.json(['plan', '--detailed-exitcode', path]);
  expect({ code, changes: actions.filter((action) => !action.startsWith('refresh ')) }).toEqual({
    code: 0,
    changes: [],
  });
});
