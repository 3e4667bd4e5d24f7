// Completes dist/ to what `grafsync init` copies into a repository, and lists those files in dist/release.json.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { sep } from 'node:path';
import { parse, stringify } from 'yaml';

cpSync('schemas', 'dist/schemas', { recursive: true });
cpSync('LICENSE', 'dist/LICENSE');

// The copy has nothing to build, so it is a JavaScript action: it runs on the Node that comes with the runner.
const action = parse(readFileSync('action.yml', 'utf8'));
for (const output of Object.values(action.outputs)) delete output.value;
writeFileSync('dist/action.yml', stringify({ ...action, runs: { using: 'node24', main: 'action.cjs' } }));

const filesIn = (folder, ending) =>
  readdirSync(`dist/${folder}`, { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => `${folder}/${name.replaceAll(sep, '/')}`);
const files = [
  'grafsync.cjs',
  'action.cjs',
  'action.yml',
  'gitlab-note.cjs',
  'LICENSE',
  'THIRD-PARTY-LICENSES.txt',
  // No code cache: each suits one build of Node, and would make the copy differ by who made it.
  ...filesIn('cli', '.cjs'),
  ...filesIn('schemas', '.json'),
];
const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
writeFileSync('dist/release.json', `${JSON.stringify({ version, files: files.toSorted() }, null, 2)}\n`);
