import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { openBackend } from '../sandbox/helpers.js';
import { CLI, Repo, ROOT, setUp } from '../support/cli.js';

const run = promisify(execFile);
const read = (path: string) => readFileSync(join(ROOT, path), 'utf8');
const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  'SECURITY.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

function blocks(language: string) {
  const pattern = new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\`$`, 'gm');
  // The guide is one story, with a test of its own.
  return PAGES.filter((page) => page !== 'docs/guide.md').flatMap((page) =>
    [...read(page).matchAll(pattern)].map(([, text]) => ({ page, text })),
  );
}

/** The examples as a single workspace has them, applied, with a backend for the source named Metrics. */
async function exampleRepository() {
  const { repo, org } = await setUp(
    {},
    { STAGE: 'dev', REGION: 'eu-west-1', DS_ORDERS_PASSWORD: 'one', GRAFSYNC_FINGERPRINT_KEY: 'k'.repeat(32) },
  );
  const backend = await openBackend({ body: { status: 'success', data: { resultType: 'matrix', result: [] } } });
  const { accounts } = parse(read('examples/grafsync.yaml')).vars;
  const entries = readdirSync(join(ROOT, 'examples/datasources'))
    .flatMap((name) => parse(read(`examples/datasources/${name}`)).datasources)
    .map((entry) => ({
      ...entry,
      workspaces: undefined,
      overrides: undefined,
      ...(entry.forEach && { forEach: accounts }),
      ...(entry.uid === 'metrics' && { url: backend.url }),
      ...(entry.uid === 'orders' && { secureJsonData: { password: '${DS_ORDERS_PASSWORD}' } }),
    }));
  repo.declare(entries);
  await repo.expectConverges();
  return { repo, org };
}

describe('the commands in the manual run', () => {
  it.each(blocks('sh').filter(({ text }) => /^grafsync (?!sandbox)/.test(text)))('$page: $text', async ({ text }) => {
    const { repo } = await exampleRepository();
    if (/grafsync (init|export)/.test(text)) rmSync(join(repo.dir, 'datasources'), { recursive: true });
    repo.write('values.yaml', {
      grafana: { additionalDataSources: [{ name: 'Chart', type: 'loki', url: 'http://loki' }] },
    });
    // A test has no terminal on which to answer.
    const script = `grafsync() { "${process.execPath}" "${CLI}" "$@"; }\n${text.replace(/^grafsync apply$/m, '$& --yes')}`;
    expect((await run('sh', ['-ec', script], { cwd: repo.dir, env: repo.env })).stdout).not.toBe('');
  });

  it('the sandbox', async () => {
    const [{ text }] = blocks('sh').filter((block) => block.text.startsWith('grafsync sandbox'));
    const { child, finished } = new Repo().start(
      text
        .trim()
        .replace('grafsync ', '')
        .replace(/--port \d+/, '--port 0'),
    );
    const [url] = (await new Promise<string>((resolve) => child.stdout.once('data', resolve))).split('\n');
    expect((await fetch(`${url}/api/health`)).status).toBe(400);
    child.kill('SIGINT');
    expect((await finished).code).toBe(0);
  });

  it('the demo, which prints the plan that the README shows, and stops a bad change in dev', async () => {
    const { stdout, stderr } = await run(process.execPath, ['scripts/demo.mjs'], { cwd: ROOT });
    expect(stderr).toMatch(/\[dev\] "Logs" passed before, so its settings were restored/);
    expect(stdout.match(/Nothing was applied: 1 change not attempted/g)).toHaveLength(2);
    expect(stdout).toContain(blocks('text')[0].text);
  });

  it.each(blocks('ts'))('$page: a program compiles and runs', async ({ text }) => {
    const { repo } = await exampleRepository();
    mkdirSync(join(repo.dir, 'node_modules'));
    symlinkSync(ROOT, join(repo.dir, 'node_modules/grafsync'));
    repo.write('program.mts', text);
    const flags = [
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2023',
      '--types',
      'node',
      '--typeRoots',
      join(ROOT, 'node_modules/@types'),
    ];
    await run(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags, 'program.mts'], {
      cwd: repo.dir,
    });
    await expect(run(process.execPath, ['program.mjs'], { cwd: repo.dir, env: repo.env })).resolves.toBeDefined();
  });
});

it.each(blocks('yaml'))('the YAML in $page is valid, without a warning (%#)', async ({ text }) => {
  const repo = new Repo();
  for (const folder of ['datasources', 'prod-only'])
    repo.write(`${folder}/empty.yaml`, 'apiVersion: 1\ndatasources: []\n');
  repo.write(/^datasources:/m.test(text) ? 'datasources/page.yaml' : 'grafsync.yaml', text);
  expect(await repo.run('validate --strict')).toMatchObject({ code: 0, stderr: '' });
});

it('the examples are valid for all three stages, without a warning', async () => {
  const { code, stderr } = await new Repo().run([
    'validate',
    '--strict',
    '--config',
    join(ROOT, 'examples/grafsync.yaml'),
  ]);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
});

it('every link leads to a file, and to a heading in it', () => {
  const anchors = (path: string) =>
    [...read(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\(([^):#]*)(?:#([^)]+))?\)/g)].filter(([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return !existsSync(join(ROOT, target)) || (anchor && !anchors(target).includes(anchor));
    }),
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

it('every command and flag is in the reference', async () => {
  const repo = new Repo();
  const commands = [...(await repo.run('--help')).stdout.matchAll(/^ {2}(\w+) \[options/gm)].map(([, name]) => name);
  const helps = await Promise.all(commands.map(async (name) => (await repo.run(`${name} --help`)).stdout));
  const flags = helps.flatMap((help) => help.match(/(?<=^ {2}(-\w, )?)--(?!help)[\w-]+/gm) ?? []);
  expect(commands).toHaveLength(18);
  expect(
    [...commands, ...flags].filter((word) => !new RegExp(`\`${word}[ \`]`).test(read('docs/commands.md'))),
  ).toEqual([]);
});
