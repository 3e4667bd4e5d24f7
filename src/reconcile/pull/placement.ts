// Where in an entry a change goes, so that it reaches this source in this workspace and nothing else.
import type { Step } from '../../load/edit/editor.js';
import type { WrittenEntry } from '../../load/edit/outline.js';
import { isAttachmentKey } from '../../model/declared.js';
import { replaceEmbeddedSecrets } from '../../model/embedded-secrets.js';
import { fitsAnyOf } from '../../model/glob.js';
import { forEachLeaf, type Path, withValueAt } from '../../model/json.js';
import { looksSecret } from '../../model/masking.js';
import { type FieldChange, hasReference } from './differences.js';

export interface Audience {
  workspace: string;
  /** Without workspaces in grafsync.yaml, an override would reach every Grafana that the files are applied to. */
  isNamed: boolean;
  /** The other workspaces that get the entry. */
  others: readonly string[];
}

export interface Placed {
  steps: Step[];
  /** The key under `overrides` that they go to. */
  override: string | undefined;
}

export type Obstacle = 'secret' | 'rounded' | 'reference' | 'anchor' | 'later-override' | 'cleared';

export function place(
  change: FieldChange,
  entry: WrittenEntry,
  { workspace, isNamed, others }: Audience,
): Placed | Obstacle {
  if (change.writesSecret) return 'secret';
  if (change.isRounded) return 'rounded';
  const { path, value } = change;
  const within = (layer: string | undefined, [key = '', ...rest]: Path): Path =>
    layer === undefined ? [entry.spell(String(key)), ...rest] : ['overrides', layer, key, ...rest];
  const holds = (layer: string | undefined) => entry.holds(within(layer, path));
  const reaches = (layer: string | undefined, name: string) => layer === undefined || fitsAnyOf([layer])(name);
  const after = (layer: string | undefined) =>
    entry.overrides.slice(layer === undefined ? 0 : entry.overrides.indexOf(layer) + 1);

  // The entry itself, and then its overrides: the last that speaks of the field decides it.
  const speakers = [undefined, ...entry.overrides].filter(
    (layer) => reaches(layer, workspace) && holds(layer) !== 'nothing',
  );
  const origin = speakers.at(-1);
  const isShared = others.some(
    (other) =>
      reaches(origin, other) && !after(origin).some((later) => reaches(later, other) && holds(later) === 'value'),
  );
  const removal: Step =
    speakers.length > 1
      ? { op: 'set', path, value: null }
      : { op: isAttachmentKey(path[0]) ? 'remove' : 'prune', path };
  const inPlace = (value === undefined ? [removal] : change.steps).map((step) => ({
    ...step,
    path: within(origin, step.path),
  }));
  const isOwn = ownsAll(entry, inPlace);
  // A mapping in the place of an override's null is merged with the one that the null removed.
  const cleared = path
    .map((_, depth) => path.slice(0, depth + 1))
    .find((start) => start.length < path.length && entry.holds(within(origin, start)) === 'value');
  const earlier = [undefined, ...entry.overrides].slice(0, -1 - after(origin).length);
  const bringsBack =
    cleared && earlier.some((layer) => reaches(layer, workspace) && entry.holds(within(layer, cleared)) === 'mapping');
  if (isOwn && !isShared && !change.replacesReference && !bringsBack) return { steps: inPlace, override: origin };

  if (bringsBack && (!isNamed || origin === workspace)) return 'cleared';
  if (!isNamed || origin === workspace) return change.replacesReference ? 'reference' : 'anchor';
  if (entry.overrides.includes(workspace) && !after(origin).includes(workspace)) return 'later-override';
  if (spellsOutSecret(change)) return 'secret';
  const step: Step = { op: 'set', path: within(workspace, path), value: value ?? null };
  return entry.owns(step) ? { steps: [step], override: workspace } : 'anchor';
}

/** A step counts a list's items as the steps before it leave them, and the entry knows them as they are written. */
function ownsAll(entry: WrittenEntry, steps: readonly Step[]): boolean {
  return steps.every((step, index) => {
    const path = steps.slice(0, index).reduceRight((later, done) => {
      const { op, path: earlier } = done;
      const depth = op === 'reorder' ? earlier.length : earlier.length - 1;
      const [at, own] = [earlier[depth], later[depth]];
      const isSameList = earlier.slice(0, depth).every((key, level) => key === later[level]);
      if (op === 'set' || !isSameList || typeof own !== 'number') return later;
      if (done.op === 'reorder') return later.with(depth, done.order[own] ?? own);
      if (typeof at !== 'number' || own < at) return later;
      return later.with(depth, own + (op === 'insert' ? -1 : 1));
    }, step.path);
    return entry.owns({ ...step, path });
  });
}

/** An override repeats a whole list, with any secret that git spells out in it. */
function spellsOutSecret({ path, value }: FieldChange): boolean {
  const entry = withValueAt({}, path, value);
  let found = false;
  forEachLeaf(entry, (leaf, at) => {
    found ||= Boolean(leaf) && looksSecret(entry, at, leaf) && !hasReference(leaf);
    if (typeof leaf !== 'string') return;
    replaceEmbeddedSecrets(leaf, (secret) => {
      found ||= !hasReference(secret);
      return secret;
    });
  });
  return found;
}
