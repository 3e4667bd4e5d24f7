// Builds dist/: the command, the action and the library, bundled with their dependencies, and the library's types.
import { isAscii } from 'node:buffer';
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';
import { billOf, bundledPackages, licencesOf } from './bill-of-materials.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
await import('./compile-schemas.mjs');
rmSync('dist', { recursive: true, force: true });

const common = {
  platform: 'node',
  resolve: {
    mainFields: ['module', 'main'],
    // yaml's build for Node looks at the environment for each token, and prints the source if LOG_TOKENS is set.
    alias: { yaml: resolve('node_modules/yaml/browser/index.js') },
  },
};
// Minifying escapes all that is not ASCII, which V8 reads faster. Function names stay, for profiles and bug reports.
const compact = {
  minify: {
    mangle: { keepNames: true },
    compress: { keepNames: { function: true, class: true } },
    codegen: { removeWhitespace: true, asciiOnly: true },
  },
  comments: false,
};

const { output } = await build({
  ...common,
  input: { index: 'src/index.ts' },
  output: { dir: 'dist', chunkFileNames: 'chunks/[name]-[hash].js', comments: false },
});
// The command is CommonJS, because only that can start from V8's code cache on Node 20.
const command = await build({
  ...common,
  input: { main: 'src/cli/main.ts', action: 'src/action/main.ts', 'gitlab-note': 'src/action/gitlab-note.ts' },
  output: {
    ...compact,
    dir: 'dist/cli',
    format: 'cjs',
    strict: true,
    dynamicImportInCjs: false,
    entryFileNames: '[name].cjs',
    chunkFileNames: '[name]-[hash].cjs',
  },
});
if (!command.output.every(({ code }) => isAscii(Buffer.from(code)))) throw new Error('The launcher reads only ASCII.');
for (const [launcher, entry] of Object.entries({ grafsync: 'main', action: 'action', 'gitlab-note': 'gitlab-note' })) {
  await build({
    ...common,
    input: 'src/cli/launch.ts',
    transform: { define: { ENTRY: JSON.stringify(`./${entry}.cjs`) } },
    output: { file: `dist/${launcher}.cjs`, format: 'cjs', strict: true },
  });
}
writeFileSync('dist/action.js', "import './action.cjs';\n");
chmodSync('dist/grafsync.cjs', 0o755);
await import('./warm-code-cache.mjs');

const bundled = bundledPackages([...output, ...command.output]);
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', licencesOf(bundled));
writeFileSync('dist/sbom.cdx.json', billOf(bundled));
await import('./assemble-release.mjs');
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
for (const folder of ['action', 'cli', 'sandbox']) rmSync(`dist/types/${folder}`, { recursive: true });
// Programs make errors with codes of their own, and later releases add codes: outside, a code is any text.
writeFileSync('dist/types/model/codes.d.ts', 'export type Code = string;\n');
