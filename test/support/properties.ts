import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { type Sandbox, type SandboxOptions, startSandbox } from '../../src/sandbox/index.js';

/** Quick and seeded, unless PROPERTY_RUNS and PROPERTY_SEED say otherwise. */
export function propertyOptions(quickRuns: number) {
  return {
    numRuns: Number(process.env.PROPERTY_RUNS ?? quickRuns),
    seed: Number(process.env.PROPERTY_SEED ?? 20_261_220),
  };
}

/** In place of the usual limit on a test's time: none for a long run, and room for a busy machine otherwise. */
export const PROPERTY_TIMEOUT_MS = process.env.PROPERTY_RUNS ? 0 : 600_000;

/** One case's sandbox and folder, gone again before the next case starts. */
export async function withWorkspace(options: SandboxOptions, run: (sandbox: Sandbox, cwd: string) => Promise<void>) {
  const sandbox = await startSandbox(options);
  const cwd = mkdtempSync(join(tmpdir(), 'grafsync-property-'));
  try {
    await run(sandbox, cwd);
  } finally {
    await sandbox.close();
    rmSync(cwd, { recursive: true, force: true });
  }
}

export const oneIn = (count: number) => fc.nat(count - 1).map((roll) => roll === count - 1);

export const optional = <Value>(arbitrary: fc.Arbitrary<Value>) => fc.option(arbitrary, { nil: undefined, freq: 2 });

/** One of the keys, as often as its weight says. */
export function weighted<Key extends string>(weights: Record<Key, number>) {
  const pairs = Object.entries(weights) as [Key, number][];
  return fc.constantFrom(...pairs.flatMap(([key, weight]) => Array<Key>(weight).fill(key)));
}
