// Runs a drawn command through the library, and gives all that it printed or wrote.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as grafsync from '../../../src/index.js';
import type { Command } from './histories.js';

const RULES = { prune: true, allowEmpty: true };

function rendered(report: grafsync.Report) {
  return [
    report,
    grafsync.renderText(report),
    grafsync.renderMarkdown(report),
    grafsync.renderHtml(report),
    grafsync.renderDiagnostics(report.diagnostics),
    grafsync.renderAnnotations(report.diagnostics),
    grafsync.renderMetrics(report, { finishedAt: new Date(0), durationSeconds: 1 }),
  ];
}

export async function outputsOf(
  command: Command,
  given: grafsync.RunOptions & { cwd: string },
  selectors: grafsync.SourceSelector[],
) {
  const { name, skipSecrets, preflight, verify, rollback } = command;
  const outputs: unknown[] = [];
  const options = { ...given, verbose: true, onEvent: (event) => outputs.push(event) };
  const show = (report: grafsync.Report) => void outputs.push(...rendered(report));
  const read = (...path: string[]) => readFileSync(join(given.cwd, ...path), 'utf8');
  const inspect = <Result>(inspection: grafsync.Inspection<Result>, render: (result: Result) => unknown = () => '') =>
    outputs.push(inspection, ...inspection.workspaces.map(render));

  const commands = {
    validate: async () => show(await grafsync.validate(options)),
    plan: async () => show(await grafsync.plan({ ...options, ...RULES, skipSecrets })),
    drift: async () => show(await grafsync.drift({ ...options, ...RULES, skipSecrets, verify })),
    check: async () => show(await grafsync.check(options)),
    apply: async () =>
      show(
        await grafsync.apply({ ...options, ...RULES, preflight, verify, rollback: verify && rollback, onPlan: show }),
      ),
    list: async () => inspect(await grafsync.list(options), (one) => grafsync.renderSourceList(one.dataSources)),
    usage: async () => inspect(await grafsync.usage(options), (one) => grafsync.renderUsage(one.dataSources)),
    async get() {
      for (const source of selectors) inspect(await grafsync.get({ ...options, source }));
    },
    async export() {
      inspect(await grafsync.exportWorkspace({ ...options, dir: 'out', force: true }));
      const files = existsSync(join(given.cwd, 'out')) ? readdirSync(join(given.cwd, 'out')) : [];
      outputs.push(...files.map((file) => `${file}\n${read('out', file)}`));
    },
    async save() {
      show(await grafsync.plan({ ...options, ...RULES, skipSecrets, out: 'plan.json' }));
      if (!existsSync(join(given.cwd, 'plan.json'))) return;
      outputs.push(read('plan.json'));
      const applied = await grafsync.apply({ ...options, plan: 'plan.json', verify });
      show(applied);
      // Nothing has moved in between.
      if (applied.diagnostics.some(({ code }) => code === 'stale-plan')) throw new Error(JSON.stringify(applied));
    },
  };
  await commands[name]();
  return outputs.map((output) => (typeof output === 'string' ? output : grafsync.renderJson(output)));
}
