import { saveFiles } from '../../load/edit/save.js';
import { displayPath } from '../../load/read-file.js';
import type { Diagnostic } from '../../model/diagnostic.js';
import { interrupted } from '../../model/interruption.js';
import { describePath, fromPointer } from '../../model/json.js';
import { groupBy } from '../../model/memo.js';
import type { Pulled, PulledSource } from '../../model/pulled.js';
import { aboutEntry, aboutSource } from '../../plan/findings.js';
import { isWiderInGrafana } from './access.js';
import { proposeAdditions } from './additions.js';
import { isAddition, showDraft, type Wish } from './drafts.js';
import { noteReferences } from './exports.js';
import { keepProven, overlaps, type Proven } from './proof.js';
import { type Left, propose } from './proposals.js';
import { read, type Run, type Source } from './reading.js';
import { differingFields, select } from './selection.js';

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
  const additions = await proposeAdditions(unmanaged, reading);
  const proven = await keepProven([...proposals, ...additions], reading);
  if (options.signal?.aborted) throw interrupted();
  const accepted = new Set(proven.wishes);
  workspace.report(describeLeft(changed, left, proven));
  for (const { source } of additions.filter((addition) => !accepted.has(addition))) {
    const message =
      "is not exported: its entry would not be exact, or would clash with another's name or default flag.";
    workspace.report(aboutSource(source, 'error', 'not-pulled', message));
  }

  const result = { dryRun, sources: describeTaken(proven.wishes, fleet.cwd), files: proven.drafts.map(showDraft) };
  if (!dryRun) saveFiles(proven.drafts);
  workspace.report(noteReferences(result.sources));
  return result;
}

/** Whatever the plan still finds is left, whether or not a reason is known. */
function describeLeft(changed: readonly Source[], known: readonly Left[], { remaining }: Proven): Diagnostic[] {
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

function describeTaken(wishes: readonly Wish[], cwd: string): PulledSource[] {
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
