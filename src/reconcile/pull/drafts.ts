import { dirname } from 'node:path';
import { decode } from '../../load/decode.js';
import { editFile } from '../../load/edit/editor.js';
import type { Hunk } from '../../load/edit/lines.js';
import type { Replacement } from '../../load/edit/save.js';
import { showEdit } from '../../load/edit/shown-edit.js';
import { editorLines } from '../../load/editor-line.js';
import { displayPath, isJsonFile } from '../../load/read-file.js';
import { formatSourceFile } from '../../load/write.js';
import { groupBy } from '../../model/memo.js';
import type { PulledFile } from '../../model/pulled.js';
import type { Addition } from './additions.js';
import type { Proposal } from './proposals.js';
import type { Reading } from './reading.js';

export type Wish = Proposal | Addition;

export interface Draft extends Replacement {
  hunks: Hunk[];
}

export const isAddition = (wish: Wish): wish is Addition => 'entry' in wish;

/** The files as they would be. */
export function draftFiles(wishes: readonly Wish[], { snapshot, fleet, declarations }: Reading): Draft[] {
  return [...groupBy(wishes, ({ path }) => path)].map(([path, own]): Draft => {
    const file = displayPath(fleet.cwd, path);
    const edits = own.flatMap((wish) => wish.edits);
    if (edits.length === 0) {
      const text = formatSourceFile(
        { datasources: own.filter(isAddition).map(({ entry }) => entry) },
        editorLines(declarations.configured.base, dirname(path)),
      );
      return {
        path,
        file,
        before: undefined,
        after: Buffer.from(text),
        hunks: [{ before: [0, 0], after: [0, text.split('\n').length - 1] }],
      };
    }
    const before = snapshot.bytes(path);
    // What is pruned comes last, so that a mapping whose keys are all exchanged stays where it is.
    const ordered = edits.toSorted((a, b) => Number(a.op === 'prune') - Number(b.op === 'prune'));
    const lines = editFile(before, isJsonFile(path), ordered);
    return { path, file, before, after: lines.bytes(), hunks: lines.hunks() };
  });
}

export function showDraft({ path, file, before, after, hunks }: Draft): PulledFile {
  const diff = showEdit(before ? decode(before).text : '', decode(after).text, hunks, isJsonFile(path));
  return { file, created: !before, diff };
}
