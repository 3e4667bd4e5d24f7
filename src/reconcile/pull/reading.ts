// What a pull starts from: the files, what they declare for every workspace, and Grafana's side of one.
import { Snapshot } from '../../load/edit/snapshot.js';
import type { Declared, EntryValues, SourceFile } from '../../model/declared.js';
import type { DesiredState } from '../../model/desired.js';
import { ownershipOf, readMarker } from '../../model/marker.js';
import { isOutdated } from '../../plan/history.js';
import { matchSources } from '../../plan/match.js';
import { planWorkspace } from '../../plan/planner.js';
import { targetSettings } from '../../plan/target.js';
import type { LiveState, Plan, PlannedEntry, PlanRules } from '../../plan/types.js';
import { Declarations } from '../fleet/declarations.js';
import type { Fleet } from '../fleet/fleet.js';
import type { Session } from '../fleet/session.js';
import type { Loaded } from '../fleet/workspace-files.js';
import type { Workspace } from '../fleet/workspace.js';
import { Observer } from '../observe/observer.js';
import { rulesOf } from '../observe/rules.js';
import { type Others, readOthers } from './home.js';
import type { PullOptions } from './options.js';

export interface Run {
  session: Session;
  workspace: Workspace;
  fleet: Fleet;
  options: PullOptions;
  /** Of a finding that something is left out. */
  leftCode: 'not-pulled' | 'not-exported';
}

/** A planned entry, with the file and the item that it comes from. */
export interface Source extends PlannedEntry {
  path: string;
  item: Declared<EntryValues>;
}

export interface Reading extends Run {
  snapshot: Snapshot;
  declarations: Declarations;
  own: Loaded & { desired: DesiredState };
  others: Others;
  rules: PlanRules;
  observer: Observer;
  state: LiveState;
  plan: Plan;
  sources: Source[];
}

export function itemsIn(files: readonly SourceFile[]): { path: string; item: Declared<EntryValues> }[] {
  return files.flatMap(({ path, entries }) => entries.map((item) => ({ path, item })));
}

/** A plan has its entries in the order of the files. */
export function sourcesOf(plan: Plan, files: readonly SourceFile[]): Source[] {
  return itemsIn(files).flatMap((item, index) => {
    const entry = plan.entries[index];
    return entry ? [{ ...entry, ...item }] : [];
  });
}

/** Undefined if the files have errors, which the workspace then has. */
export async function read(run: Run): Promise<Reading | undefined> {
  const { session, workspace, fleet, options } = run;
  const rules = rulesOf(
    { env: options.env, owner: options.owner, paths: options.paths, prune: false },
    fleet.config,
    workspace.spec,
  );
  workspace.emit({ type: 'phase', phase: 'read' });
  const snapshot = new Snapshot();
  const declarations = new Declarations(fleet, options, snapshot.view());
  const own = await declarations.inspect(workspace);
  workspace.acceptance.readEntriesOf(own.files);
  workspace.report(own.diagnostics);
  if (workspace.failed) return undefined;
  const others = await readOthers(workspace, fleet, declarations);

  const observer = new Observer(session, rules, workspace.pseudonyms);
  const first = await observer.observe(own.desired);
  const desired = await withRenamesFound(own.desired, first, session, rules);
  const state = desired === own.desired ? first : await observer.observe(desired);
  const plan = planWorkspace(desired, state, rules);
  const sources = sourcesOf(plan, own.files);
  return { ...run, snapshot, declarations, own, others, rules, observer, state, plan, sources };
}

/** An entry without a uid loses its source to a rename. That source's marker still records just what the entry says. */
async function withRenamesFound(
  desired: DesiredState,
  state: LiveState,
  session: Session,
  { owner }: PlanRules,
): Promise<DesiredState> {
  const matches = matchSources(desired.sources, state.sources);
  if (matches.every((match) => match.live || match.desired.uid !== undefined)) return desired;
  const claimed = new Set(matches.map(({ live }) => live?.uid));
  const strays = state.sources.filter(
    (source) => !claimed.has(source.uid) && readMarker(source)?.applied && ownershipOf(source, owner) !== 'foreign',
  );
  const records = await Promise.all(strays.map((source) => session.routes.read(source)));
  const sources = matches.map(({ desired: entry, live }) => {
    if (live || entry.uid !== undefined) return entry;
    const [found, ...more] = records.filter((record) => {
      const applied = record && readMarker(record)?.applied;
      return (
        applied && !isOutdated(applied, { desired: entry, target: targetSettings(entry, record), attachments: [] })
      );
    });
    return found && more.length === 0 ? { ...entry, uid: found.uid } : entry;
  });
  return { ...desired, sources };
}
