// What a pull tells: what it took, and why it left the rest.
import { displayPath } from '../../load/read-file.js';
import type { Diagnostic } from '../../model/diagnostic.js';
import { describePath, fromPointer } from '../../model/json.js';
import { groupBy } from '../../model/memo.js';
import type { PulledSource } from '../../model/pulled.js';
import { aboutEntry } from '../../plan/findings.js';
import { isWiderInGrafana } from './access.js';
import { isAddition, type Wish } from './drafts.js';
import { overlaps, type Proven } from './proof.js';
import type { Left } from './proposals.js';
import type { Source } from './reading.js';
import { differingFields } from './selection.js';

const REASONS: Record<Left['why'], string> = {
  secret: 'it holds a secret or a masked value, which pull never writes. Write it yourself, with a reference',
  rounded: 'it holds a number too long to be kept exactly. Make it text in Grafana, or list it under ignore',
  reference: 'it comes from a reference, which no override can stand in for here. Change the variable, or the line',
  anchor: 'it is shared through a YAML anchor, which no override can stand in for here. Edit it yourself',
  'later-override': "a later override for several workspaces sets it. Move this workspace's override below that one",
  cleared:
    'an override sets the mapping around it to null, and a key there would bring back all that the null removes. Set each of those keys to null instead, and pull again',
  loop: 'its loop makes other data sources, which do not get the same change. Give the items a field for it',
  inexact:
    'no edit was found that says just this and keeps the files valid. Edit it yourself, or, if it clashes with another source, pull both',
};

/** Whatever the plan still finds is left, whether or not a reason is known. */
export function describeLeft(changed: readonly Source[], known: readonly Left[], { remaining }: Proven): Diagnostic[] {
  const bySource = groupBy(known, ({ source }) => source);
  return changed.flatMap((source) => {
    const explained = bySource.get(source) ?? [];
    const unexplained = (remaining.get(source) ?? differingFields(source.change))
      .filter((pointer) => !explained.some(({ path }) => overlaps(pointer, path)))
      .map((pointer) => ({ path: fromPointer(pointer), why: 'inexact' as const }));
    return [...explained, ...unexplained].map(({ path, why }) =>
      aboutEntry(
        source,
        'error',
        'not-pulled',
        `differs in ${describePath(path)}, which is left: ${REASONS[why]}.`,
        ...path,
      ),
    );
  });
}

export function describeTaken(wishes: readonly Wish[], cwd: string): PulledSource[] {
  const taken = new Map<string, PulledSource>();
  for (const wish of wishes) {
    const file = displayPath(cwd, wish.path);
    if (isAddition(wish)) {
      const { uid, name } = wish.source;
      taken.set(uid, { uid, name, file, action: 'export', fields: [], references: wish.references });
      continue;
    }
    const fields = wish.fields.map(({ path, override }) => ({ field: describePath(path), override }));
    for (const { uid, desired, attachments } of wish.sources) {
      const all = [...(taken.get(uid)?.fields ?? []), ...fields];
      const widens = attachments.some((one) => all.some(({ field }) => field === one.key) && isWiderInGrafana(one));
      taken.set(uid, {
        uid,
        name: desired.settings.name,
        file,
        action: 'edit',
        fields: all,
        ...(widens && { widensAccess: true }),
        references: [],
      });
    }
  }
  return [...taken.values()];
}
