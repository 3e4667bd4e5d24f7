import { describe, expect, it } from 'vitest';
import { Repo } from '../support/cli.js';
import { loadEntry, loadText } from './support.js';

const MIB = 2 ** 20;
const HEAD = 'apiVersion: 1\ndatasources:\n';
const ONE = `${HEAD}- name: A\n  type: testdata\n`;

const repeat = (times: number, part: (index: number) => string) =>
  Array.from({ length: times }, (_, index) => part(index)).join('');
/** The value stands on line 6. */
const setting = (value: string) => `${ONE}  jsonData:\n    a: ${value}\n`;
const aliased = (value: string, times: number) => `x-a: &a ${value}\nx-b: [${'*a,'.repeat(times)}]`;

async function validateInSmallHeap(content: string, name = 'a.yaml') {
  const repo = new Repo({ NODE_OPTIONS: '--max-old-space-size=256' });
  repo.write(name, content);
  return repo.run(`validate ${name}`);
}

describe('under a 256 MB heap', () => {
  it.each([
    ['1,000,000 lines', 1_000_001, () => '\r'.repeat(30 * MIB)],
    ['1,000,000 values', 1, () => `[${`[${'[],'.repeat(999)}],`.repeat(6000)}]`],
    ['500,000 tokens in one item', 1, () => `{${'a: 1,'.repeat(3_600_000)}}`],
    ['4 MiB', 6, () => setting(`"${'x'.repeat(20 * MIB)}"`)],
    ['100,000 lines', 7, () => setting(`|\n${'     x\n'.repeat(900_000)}`)],
    ['1000 references', 6, () => setting('${A}'.repeat(100_000))],
  ])('refuses a file past %s, with its place and the way out', async (limit, line, text) => {
    const { code, all } = await validateInSmallHeap(text());
    expect(code).toBe(1);
    expect(all).toMatch(new RegExp(`a\\.yaml:${line}:\\d+: error: .*${limit}.* limit\\. \\w.* \\[limit-exceeded]`));
  });

  it('gives up on a value with two million syntax errors', async () => {
    const { code, all } = await validateInSmallHeap(setting(`"${'\\q'.repeat(2_000_000)}"`));
    expect(code).toBe(1);
    expect(all).toMatch(/a\.yaml:6:9: error: .*backslash/);
  });

  it('reads JSON with many long values', async () => {
    const jsonData = { bundles: Array.from({ length: 10 }, () => `${'A'.repeat(63)}\n`.repeat(MIB / 64)) };
    const text = JSON.stringify({ apiVersion: 1, datasources: [{ name: 'A', type: 'testdata', jsonData }] });
    const { code, all } = await validateInSmallHeap(text, 'a.json');
    expect(code, all).toBe(0);
  });
});

it.each([
  ['over 32 MiB', () => '#'.repeat(33 * MIB)],
  ['over 100 levels', () => '['.repeat(1_000_000)],
  ['over 100 levels', () => `a: ${'['.repeat(101)}${']'.repeat(101)}`],
  ['over 100 levels', () => `a0: &a0 []\n${repeat(200, (i) => `a${i + 1}: &a${i + 1} [*a${i}]\n`)}`],
  ['over 1,000,000 values', () => `a0: &a0 x\n${repeat(40, (i) => `a${i + 1}: &a${i + 1} [*a${i}, *a${i}]\n`)}`],
  ['over 1,000,000 values', () => aliased('$A '.repeat(1000), 400)],
  ['over 1,000,000 values', () => `? ${'k'.repeat(100_000)}\n: [${'1,'.repeat(1000)}]`],
  ['over 128 MiB', () => aliased('x'.repeat(MIB), 128)],
  ['over 25,000 data sources', () => `---\ndatasources: [${'a,'.repeat(12_501)}]\n`.repeat(2)],
  ['over 50,000 items', () => `[${'a,'.repeat(50_001)}]`],
])('refuses a file %s (%#)', async (limit, text) => {
  expect((await loadText(text())).diagnostics).toMatchObject([
    { severity: 'error', code: 'limit-exceeded', message: expect.stringContaining(limit) },
  ]);
});

it('ends a flood of warnings with an error, so that none is missed', async () => {
  const { diagnostics } = await loadText(`x-a: [${`[${'!t a,'.repeat(1000)}],`.repeat(51)}]\n${ONE}`);
  expect(diagnostics).toHaveLength(50_001);
  expect(diagnostics.at(-1)).toMatchObject({ severity: 'error', code: 'limit-exceeded' });
});

it('reads 10,000 entries that share a certificate, and a bundle of 1 MiB', async () => {
  const pem = (bytes: number) => `|\n${`        ${'A'.repeat(64)}\n`.repeat(bytes / 64)}`;
  const shared = `x-base: &base\n  type: loki\n  url: http://a\n  secureJsonData:\n    tlsCACert: ${pem(8192)}`;
  const { entries, found } = await loadText(shared + HEAD + repeat(10_000, (i) => `- { <<: *base, name: S${i} }\n`));
  expect([entries.length, found]).toEqual([10_000, []]);
  const { entry } = await loadEntry(`secureJsonData:\n  tlsCACert: ${pem(MIB)}`);
  expect(entry?.secureJsonData?.tlsCACert).toHaveLength((MIB / 64) * 65);
});
