// Edited files are loaded and planned as any others are, before they are saved. Nothing here trusts the editor.
import { isDeepStrictEqual } from 'node:util';
import type { SourceFile } from '../../model/declared.js';
import { type Diagnostic, hasErrors } from '../../model/diagnostic.js';
import { type JsonObject, type Path, toPointer, withValueAt } from '../../model/json.js';
import { groupBy } from '../../model/memo.js';
import { withoutEmpty } from '../../plan/diff.js';
import { matchSources } from '../../plan/match.js';
import { planWorkspace } from '../../plan/planner.js';
import { Declarations } from '../fleet/declarations.js';
import { type Draft, draftFiles, isAddition, type Wish } from './drafts.js';
import { itemsIn, type Reading, type Source, sourcesOf } from './reading.js';
import { differingFields } from './selection.js';

export interface Proven {
  wishes: Wish[];
  drafts: Draft[];
  /** For each source that was edited, the JSON pointers at which it still differs. */
  remaining: Map<Source, string[]>;
}

export function overlaps(pointer: string, path: Path): boolean {
  const [one, other] = [`${pointer}/`, `${toPointer(path)}/`];
  return one.startsWith(other) || other.startsWith(one);
}

/** As many of the wishes as pass together. Those that fail are found by halving. */
export async function keepProven(wishes: readonly Wish[], reading: Reading): Promise<Proven> {
  let proven: Proven = { wishes: [], drafts: [], remaining: new Map() };
  const take = async (some: readonly Wish[]): Promise<void> => {
    if (some.length === 0 || reading.options.signal?.aborted) return;
    const chosen = new Set([...proven.wishes, ...some]);
    const result = await prove(
      wishes.filter((wish) => chosen.has(wish)),
      reading,
    );
    if (result) proven = result;
    if (result || some.length === 1) return;
    await take(some.slice(0, some.length >> 1));
    await take(some.slice(some.length >> 1));
  };
  await take(wishes);
  // One may have failed for want of a later one, as a new default does while the old one still stands.
  const passed = new Set(proven.wishes);
  if (passed.size > 0) await take(wishes.filter((wish) => !passed.has(wish)));
  return proven;
}

async function prove(wishes: Wish[], reading: Reading): Promise<Proven | undefined> {
  const { fleet, options, snapshot, workspace, state, own, observer, rules } = reading;
  const drafts = draftFiles(wishes, reading);
  const declarations = new Declarations(fleet, options, snapshot.view(drafts));
  const after = await declarations.inspect(workspace);
  if (hasErrors(after.diagnostics)) return undefined;
  for (const [other, before] of reading.others) {
    const now = await declarations.unexpanded(other);
    if (!isDeepStrictEqual(meaningOf(now), meaningOf(before))) return undefined;
  }
  if (!isDeepStrictEqual(deletionsIn(after.files), deletionsIn(own.files))) return undefined;

  // Attachments are read again, since what they look up depends on the names that the files hold.
  const plan = planWorkspace(after.desired, await observer.observe(after.desired), rules);
  const entries = sourcesOf(plan, after.files);
  const added = new Set(wishes.filter(isAddition).map(({ source }) => source.uid));
  const kept = entries.filter(({ uid }) => !added.has(uid));
  if (kept.length !== reading.sources.length || entries.length !== kept.length + added.size) return undefined;
  if (entries.some(({ uid, change }) => added.has(uid) && differingFields(change).length > 0)) return undefined;

  const edited = groupBy(
    wishes.flatMap((wish) =>
      isAddition(wish) ? [] : wish.sources.flatMap((source) => wish.fields.map(({ path }) => ({ source, path }))),
    ),
    ({ source }) => source,
  );
  const matchedBefore = matchSources(own.desired.sources, state.sources);
  const remaining = new Map<Source, string[]>();
  for (const [index, source] of reading.sources.entries()) {
    const entry = kept[index];
    const paths = (edited.get(source) ?? []).map(({ path }) => path);
    const uid = paths.length > 0 ? source.uid : matchedBefore[index]?.live?.uid;
    if (!entry || entry.live?.uid !== uid) return undefined;
    if (!isDeepStrictEqual(apartFrom(paths, entry.item.values), apartFrom(paths, source.item.values))) return undefined;
    if (paths.length === 0) continue;
    const differing = differingFields(entry.change);
    if (differing.some((pointer) => paths.some((path) => overlaps(pointer, path)))) return undefined;
    remaining.set(source, differing);
  }
  return { wishes, drafts, remaining };
}

/** Equal items expand to an equal desired state, whatever the variables and secrets are. */
function meaningOf({ files, diagnostics }: { files: SourceFile[]; diagnostics: Diagnostic[] }) {
  return {
    entries: itemsIn(files).map(({ path, item }) => [path, item.values, item.each]),
    deletions: deletionsIn(files),
    errors: diagnostics.filter(({ severity }) => severity === 'error').map(({ code }) => code),
  };
}

function deletionsIn(files: readonly SourceFile[]) {
  return files.flatMap(({ deletions }) => deletions.map(({ values, each }) => [values, each]));
}

/** An empty setting means nothing, but an attachment's key means something by being there. */
function apartFrom(paths: readonly Path[], values: JsonObject): JsonObject {
  const { jsonData = null, ...rest } = paths.reduce((left, path) => withValueAt(left, path, undefined), values);
  return { ...rest, ...withoutEmpty({ jsonData }) };
}
