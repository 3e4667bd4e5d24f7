import type { Command } from 'commander';
import { convert } from '../../commands/convert.js';
import type { ExportedFile } from '../../commands/export.js';
import { count } from '../../model/diagnostic.js';
import { groupBy } from '../../model/memo.js';
import type { ExportOptions } from '../../reconcile/fleet/options.js';
import type { PullOptions } from '../../reconcile/pull/options.js';
import { renderPull } from '../../report/pull.js';
import { safeLine } from '../../report/safe-text.js';
import { addConnectionFlags, addOutputFlags, examples, type Flags } from '../flags.js';
import { Invocation } from '../invocation.js';
import { paintFor } from '../terminal.js';

export function addAdoptionCommands(program: Command): void {
  const exportCommand = program
    .command('export')
    .description('write one file per live data source, with references for its secrets')
    .argument('[uids...]', 'only these, by uid or name')
    .option('--dir <folder>', 'write plain files there (default: add to the sources, for this workspace alone)')
    .option('--owner <name>', "also export this owner's data sources (default: owner in grafsync.yaml)")
    .option('--force', 'overwrite files that exist in --dir')
    .addHelpText('after', examples('export', 'export logs --workspace prod', 'export --dir backup'));
  addConnectionFlags(exportCommand).action(async (uids: string[], flags: Flags<ExportOptions>) => {
    const run = new Invocation(flags);
    const { exportWorkspace } = await import('../../commands/export.js');
    const exported = await exportWorkspace({ ...run.options, ...(uids.length > 0 && { uids }) });
    run.finishInspection(exported, ({ files }) => describeExport(files));
  });

  const pullCommand = program
    .command('pull')
    .description('write what was changed in Grafana into the files')
    .argument('[uids...]', 'only these data sources; takes globs')
    .option('--force', "take Grafana's side also where git has changed too, or may have")
    .option('--unmanaged', 'also export the data sources that git lacks')
    .option('--dry-run', 'print the edit, and save nothing')
    .option('--owner <name>', 'who manages these data sources (default: owner in grafsync.yaml)')
    .addHelpText('after', examples('pull --dry-run', 'pull logs --workspace prod'));
  addConnectionFlags(pullCommand).action(async (uids: string[], flags: Flags<PullOptions>) => {
    const run = new Invocation(flags);
    const { pull } = await import('../../commands/pull.js');
    const pulled = await pull({ ...run.options, uids: uids.length > 0 ? uids : undefined });
    const paint = flags.format === 'text' ? paintFor(process.stdout) : undefined;
    run.finishInspection(pulled, (result) => renderPull(result, paint));
  });

  const convertCommand = program
    .command('convert')
    .description("turn another tool's files into a provisioning file, on stdout")
    .argument(
      '<files...>',
      'YAML or JSON that holds data sources: Kubernetes, Helm, Compose, Crossplane, Grizzly, gcx or gdg',
    )
    .addHelpText('after', examples('convert values.yaml > datasources/converted.yaml'));
  addOutputFlags(convertCommand).action(async (paths: string[], flags: Flags) => {
    const run = new Invocation(flags);
    const converted = await convert({ paths });
    run.finish(converted, converted.yaml, { formatVersion: 1, ...converted });
    if (flags.strict && converted.diagnostics.some(({ severity }) => severity === 'warning')) process.exitCode = 1;
  });
}

function describeExport(files: readonly ExportedFile[]): string {
  const lines = [...groupBy(files, ({ file }) => file)].map(([file, entries]) => {
    const needed = entries.flatMap(({ references }) => references);
    return `Wrote ${file}${needed.length > 0 ? `, which needs ${needed.join(', ')}` : ''}`;
  });
  return [...lines, `Exported ${count(files.length, 'data source')}.`].map((line) => `${safeLine(line)}\n`).join('');
}
