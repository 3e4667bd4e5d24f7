import type { Org } from '../../src/sandbox/state/org-controls.js';
import { setUp, source } from '../support/cli.js';
import { FakeSecretsManager, FakeSsm } from '../support/fake-aws-stores.js';
import { FakeAws } from '../support/fake-aws.js';
import { FakeVault } from '../support/fake-vault.js';

/** A sandbox, every store, and a repository whose environment points at them all. */
export async function setUpWithStores(env: Record<string, string | undefined> = {}) {
  const [aws, vault] = await Promise.all([FakeAws.start(), FakeVault.start()]);
  const base = await setUp({}, { ...aws.env, ...vault.env, ...env });
  return { ...base, aws, vault, secretsManager: new FakeSecretsManager(aws), ssm: new FakeSsm(aws) };
}

/** One entry for each key, with the value as its password. */
export function withPasswords(passwords: Record<string, string>) {
  return Object.entries(passwords).map(([uid, password]) => source(uid, { secureJsonData: { password } }));
}

export function storedPasswords(org: Org) {
  return Object.fromEntries(org.all().map(({ uid, secureJsonData }) => [uid, secureJsonData.password]));
}

interface Finding {
  severity: string;
  code: string;
  message: string;
  file: string;
  line: number;
}

/** The errors of a JSON report as "code: message", by the text of the line that each blames. */
export function errorsByLine(repo: { read(path: string): string }, report: { diagnostics: Finding[] }) {
  const errors: Record<string, string> = {};
  for (const { severity, code, message, file, line } of report.diagnostics) {
    if (severity !== 'error') continue;
    const blamed = file ? repo.read(file).split('\n')[line - 1].trim() : '';
    errors[blamed] = `${errors[blamed] ?? ''}${code}: ${message}`;
  }
  return errors;
}
