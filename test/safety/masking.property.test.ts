import fc from 'fast-check';
import { expect, it } from 'vitest';
import type { Sandbox } from '../../src/sandbox/index.js';
import { FINGERPRINT_KEY } from '../support/cli.js';
import { PROPERTY_TIMEOUT_MS, propertyOptions, withWorkspace } from '../support/properties.js';
import { outputsOf } from './masking/commands.js';
import { echoing, editInUi } from './masking/grafana.js';
import { type Command, histories, type History } from './masking/histories.js';
import { Repository } from './masking/repository.js';

const FIRST_APPLY = { name: 'apply' } as Command;

/** Whether Grafana came to hold a canary where every viewer can read it. */
async function examine({ planted, rounds, hasFingerprintKey }: History, sandbox: Sandbox, cwd: string) {
  const [org, repository] = [sandbox.org(), new Repository(cwd)];
  const { canaries } = repository;
  const key = hasFingerprintKey ? canaries.watch('the key', FINGERPRINT_KEY) : undefined;
  const own = {
    GRAFANA_URL: sandbox.url,
    GRAFANA_TOKEN: canaries.watch('the token', sandbox.token),
    GRAFSYNC_FINGERPRINT_KEY: key,
  };
  let wasReadable = false;

  for (const { edits, commands } of [{ edits: planted, commands: [FIRST_APPLY] }, ...rounds]) {
    for (const edit of edits) {
      if (edit.what === 'in the UI') editInUi(sandbox, edit);
      else repository.edit(edit);
    }
    const withSecrets = { ...repository.commit(), ...own };
    for (const command of commands) {
      echoing(sandbox, command, repository.planted);
      // A job that skips secrets often has none.
      const env =
        command.skipSecrets && !command.verify && !['apply', 'save'].includes(command.name) ? own : withSecrets;
      const selectors = org.all().map(({ id }) => ({ id }));
      const outputs = await outputsOf(command, { cwd, env, retryDelayMs: 0 }, selectors);
      // A marker holds its source's own uid, which stands beside it anyway.
      const markers = org.all().map(({ uid, jsonData }) => String(jsonData.grafsync).replace(uid, ''));
      const all = [...outputs, ...markers].join('\n');
      expect(all).not.toContain('"internal"');
      const leaked = canaries.foundIn(all);
      const lines = leaked[0] ? all.split('\n').filter((line) => canaries.foundIn(line)[0]) : [];
      expect(leaked, `${command.name} gave ${lines.slice(0, 3).join('\n')}`).toEqual([]);
    }
    const readable = JSON.stringify([org.all().map((row) => ({ ...row, secureJsonData: {} })), org.correlations()]);
    wasReadable ||= canaries.foundIn(readable).length > 0;
  }
  return wasReadable;
}

it(
  'no command shows or saves a secret, wherever it stands and whatever came before',
  async () => {
    const tally = { cases: 0, 'with a canary in Grafana': 0 };
    const property = fc.asyncProperty(histories, (history) =>
      withWorkspace({ grafanaVersion: history.grafanaVersion }, async (sandbox, cwd) => {
        tally.cases++;
        if (await examine(history, sandbox, cwd)) tally['with a canary in Grafana']++;
      }),
    );
    await fc.assert(property, propertyOptions(150));
    console.info('Cases:', tally);
    expect(tally['with a canary in Grafana']).toBeGreaterThan(tally.cases / 2);
  },
  PROPERTY_TIMEOUT_MS,
);
