// An export among the configured sources is a pull that only adds, and passes the same check before it saves.
import { mkdirSync, readdirSync, rmdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { saveFiles } from '../../load/edit/save.js';
import { displayPath } from '../../load/read-file.js';
import type { DataSourceSummary } from '../../model/data-source.js';
import { describeFileProblem, GrafsyncError } from '../../model/errors.js';
import { interrupted } from '../../model/interruption.js';
import { aboutEntry } from '../../plan/findings.js';
import { ConfiguredSources } from '../fleet/source-paths.js';
import { warnIfCut } from '../observe/listing.js';
import { type Addition, describeRefused, proposeAdditions } from './additions.js';
import { isAddition } from './drafts.js';
import { findFolder } from './home.js';
import { keepProven } from './proof.js';
import { read, type Run } from './reading.js';
import { noteSharedSecrets } from './shared-secrets.js';
import { selectUnmanaged, undeclaredAmong } from './unmanaged.js';

const DECLARED = 'is skipped: git declares it already. "grafsync pull" takes its edits.';

/** Gives an entry to each source that git lacks, or else to those that are `named`. */
export async function addToSources(run: Run, named: readonly DataSourceSummary[] | undefined): Promise<Addition[]> {
  const removeIfEmpty = makeFolder(run);
  try {
    return await add(run, named);
  } finally {
    removeIfEmpty();
  }
}

async function add(run: Run, named: readonly DataSourceSummary[] | undefined): Promise<Addition[]> {
  const { workspace, options } = run;
  const reading = await read(run);
  if (!reading) return [];
  const namedUids = new Set(named?.map(({ uid }) => uid));
  const declared = reading.sources.filter((source) => source.live && (!named || namedUids.has(source.uid)));
  const lacking = undeclaredAmong(named ?? reading.state.sources, reading);
  const { unmanaged, diagnostics } = selectUnmanaged(lacking, namedUids, reading);
  if (!named) warnIfCut(reading.state, workspace);
  workspace.report([
    ...declared.map((source) => aboutEntry(source, 'notice', 'not-exported', DECLARED)),
    ...declared.flatMap((source) => noteSharedSecrets(source, reading)),
    ...diagnostics,
  ]);

  const additions = await proposeAdditions(unmanaged, reading, 'warning');
  const { wishes, drafts } = await keepProven(additions, reading);
  if (options.signal?.aborted) throw interrupted();
  const accepted = new Set(wishes);
  workspace.report(additions.filter((one) => !accepted.has(one)).map((one) => describeRefused(one, reading)));
  saveFiles(drafts);
  return wishes.filter(isAddition);
}

/** The folder for the new files is the one source that may be missing. Gives a way to take back what it made. */
function makeFolder({ workspace, fleet: { cwd, config } }: Run): () => void {
  const path = findFolder(workspace, new ConfiguredSources(cwd, config), new Map())?.path;
  if (path === undefined) return () => {};
  try {
    const outermost = mkdirSync(path, { recursive: true });
    return () => {
      for (let made = path; outermost && made.startsWith(outermost) && isEmpty(made); made = dirname(made))
        rmdirSync(made);
    };
  } catch (cause) {
    const message = `Cannot make this folder: ${describeFileProblem(cause)}.`;
    throw new GrafsyncError('unwritable-file', message, { file: displayPath(cwd, path) });
  }
}

function isEmpty(folder: string): boolean {
  return readdirSync(folder).length === 0;
}
