import { saveFiles } from '../../load/edit/save.js';
import { interrupted } from '../../model/interruption.js';
import type { Pulled } from '../../model/pulled.js';
import { describeRefused, proposeAdditions } from './additions.js';
import { showDraft } from './drafts.js';
import { noteReferences } from './exports.js';
import { describeLeft, describeTaken } from './outcome.js';
import { keepProven } from './proof.js';
import { propose } from './proposals.js';
import { read, type Run } from './reading.js';
import { select } from './selection.js';

export async function pullWorkspace(run: Run): Promise<Pulled> {
  const { workspace, fleet, options } = run;
  const dryRun = options.dryRun ?? false;
  const nothing = { dryRun, sources: [], files: [] };
  const reading = await read(run);
  if (!reading) return nothing;
  const { changed, unmanaged, diagnostics } = select(reading);
  // Under --strict, a warning must stop the run before anything is saved.
  workspace.report(diagnostics.filter(({ severity }) => severity !== 'error'));
  workspace.enforceStrict();
  const isStopped = workspace.failed;
  workspace.report(diagnostics.filter(({ severity }) => severity === 'error'));
  if (isStopped) return nothing;

  const { proposals, left } = propose(changed, reading);
  const additions = await proposeAdditions(unmanaged, reading, 'error');
  const proven = await keepProven([...proposals, ...additions], reading);
  if (options.signal?.aborted) throw interrupted();
  const accepted = new Set(proven.wishes);
  workspace.report(describeLeft(changed, left, proven));
  workspace.report(additions.filter((one) => !accepted.has(one)).map((one) => describeRefused(one, reading)));

  const result = { dryRun, sources: describeTaken(proven.wishes, fleet.cwd), files: proven.drafts.map(showDraft) };
  if (!dryRun) saveFiles(proven.drafts);
  workspace.report(noteReferences(result.sources));
  return result;
}
