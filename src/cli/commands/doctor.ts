import type { Command } from 'commander';
import type { DoctorOptions } from '../../commands/doctor.js';
import { renderDiagnosis, renderDiagnosisMarkdown } from '../../report/diagnosis.js';
import { addConnectionFlags, examples, type Flags, PATHS_HELP } from '../flags.js';
import { Invocation } from '../invocation.js';
import { paintFor } from '../terminal.js';

export function addDoctorCommand(program: Command): void {
  const command = program
    .command('doctor')
    .description('find out whether your Grafana behaves as grafsync assumes')
    .argument('[paths...]', PATHS_HELP)
    .option('--write', 'also try writing, on temporary data sources that it removes')
    .option('--owner <name>', 'whose apply removes those if the run is killed (default: owner in grafsync.yaml)')
    .addHelpText('after', examples('doctor', 'doctor --write --format json'));
  addConnectionFlags(command).action(async (paths: string[], flags: Flags<DoctorOptions>) => {
    const run = new Invocation(flags);
    const { doctor } = await import('../../commands/doctor.js');
    const diagnosis = await doctor({ ...run.options, paths });
    const isMarkdown = flags.format === 'markdown';
    // `finish` would put the tables into a code block.
    if (isMarkdown) process.stdout.write(renderDiagnosisMarkdown(diagnosis));
    run.finish(diagnosis, isMarkdown ? '' : renderDiagnosis(diagnosis, paintFor(process.stdout)));
  });
}
