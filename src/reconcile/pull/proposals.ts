// The edits that a pull would like to make in entries that are there.
import type { Edit } from '../../load/edit/editor.js';
import { type Shape, shapeBelow } from '../../load/type-catalog.js';
import { entryShape } from '../../load/write.js';
import { describePosition, hasErrors } from '../../model/diagnostic.js';
import type { Path } from '../../model/json.js';
import { groupBy } from '../../model/memo.js';
import type { FieldChange } from './differences.js';
import { type Obstacle, place } from './placement.js';
import { itemsIn, type Reading, type Source } from './reading.js';
import { sourceChanges } from './source-changes.js';

/** Edits that stand or fall together. */
export interface Proposal {
  /** Of the file. */
  path: string;
  /** Several, for a loop. */
  sources: Source[];
  fields: { path: Path; override: string | undefined }[];
  edits: Edit[];
}

export interface Left {
  source: Source;
  path: Path;
  why: Obstacle | 'loop' | 'inexact';
}

export function propose(changed: readonly Source[], reading: Reading): { proposals: Proposal[]; left: Left[] } {
  const { snapshot, state, workspace } = reading;
  const placeOf = ({ item }: Pick<Source, 'item'>) => describePosition(item.locate());
  const instances = groupBy(reading.sources, placeOf);
  const others = [...reading.others].map(([{ name }, { files, diagnostics }]) => {
    const places = new Set(itemsIn(files).map(placeOf));
    // A workspace that cannot read its files may be meant by any entry.
    return { name, gets: (where: string) => places.has(where) || hasErrors(diagnostics) };
  });
  const [proposals, left]: [Proposal[], Left[]] = [[], []];

  for (const [where, members] of groupBy(changed, placeOf)) {
    const audience = {
      workspace: workspace.name,
      isNamed: workspace.spec.declared !== undefined,
      others: others.filter(({ gets }) => gets(where)).map(({ name }) => name),
    };
    const wishes = members.flatMap((source) => {
      const changes = source.live ? sourceChanges(source, source.live, source.item.values, state) : [];
      return together(changes).map((group) => ({ source, group }));
    });
    for (const alike of groupBy(wishes, ({ group }) => JSON.stringify(group)).values()) {
      const [first] = alike;
      if (!first) continue;
      const { source, group } = first;
      const sources = alike.map((wish) => wish.source);
      const entry = snapshot.outline(source.path).entryAt(source.item.locate());
      const isWholeLoop = alike.length === instances.get(where)?.length;
      const placements = group.map((change) =>
        !entry ? 'inexact' : isWholeLoop ? place(change, entry, audience) : 'loop',
      );
      const why = placements.find((placed) => typeof placed === 'string');
      if (why || !entry) {
        left.push(...sources.map((one) => ({ source: one, path: group[0]?.path ?? [], why: why ?? 'inexact' })));
        continue;
      }
      const placed = placements.filter((one) => typeof one !== 'string');
      const shape = entryShape(source.live?.type ?? '');
      const edits = placed.flatMap(({ steps }) =>
        steps.map((step) => ({ ...step, route: entry.route, shape: shapeAt(shape, step.path) })),
      );
      const fields = group.map(({ path }, index) => ({ path, override: placed[index]?.override }));
      proposals.push({ path: source.path, sources, fields, edits });
    }
  }
  return { proposals, left };
}

/** A new name goes with the uid that keeps the entry to its source. */
function together(changes: readonly FieldChange[]): FieldChange[][] {
  return [
    ...groupBy(changes, (change) => (change.path[0] === 'name' || change.path[0] === 'uid' ? 'name' : change)).values(),
  ];
}

function shapeAt(shape: Shape, path: Path): Shape | undefined {
  const [key, ...rest] = path[0] === 'overrides' ? path.slice(2) : path;
  return [key === 'json_data' ? 'jsonData' : (key ?? ''), ...rest].reduce<Shape | undefined>(shapeBelow, shape);
}
