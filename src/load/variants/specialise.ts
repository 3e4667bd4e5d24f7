import type { Declared, DeletionValues, EntryValues, SourceFile } from '../../model/declared.js';
import type { Diagnostic } from '../../model/diagnostic.js';
import type { JsonObject } from '../../model/json.js';
import { foldFindings, type LoopFinding, type LoopItem } from '../../model/loops.js';
import { groupBy } from '../../model/memo.js';
import { readDeletion, readEntry } from '../entry.js';
import { Findings } from '../findings.js';
import { lintEntry } from '../lint/entry.js';
import { declared } from '../source-file.js';
import type { Mapping } from '../yaml/tree.js';
import { type Audience, existsIn, refuseNearMisses } from './audience.js';
import { LoopBudget } from './loop-budget.js';
import { loopItems, previewed } from './loop.js';
import { overridden, overridesFor } from './overrides.js';
import type { Template, WrittenFile } from './template.js';

interface Kind<Values> {
  read: (node: Mapping, findings: Findings) => Values | undefined;
  lint?: (values: Values, node: Mapping, each: LoopItem | undefined, findings: Findings) => void;
}

/**
 * What a file declares for one workspace: `workspaces`, `overrides` and `forEach` are applied, and the result is read
 * and linted. It is pure, and expands no reference. Each value's `locate` gives the line that it came from, in the
 * entry or in an override, and an entry that a loop made has its item as `each`.
 */
export function specialise(file: WrittenFile, audience: Audience): { file: SourceFile; diagnostics: Diagnostic[] } {
  const { path, templates } = file;
  if (!templates) return { file, diagnostics: [] };
  const { text, positionOf } = templates;
  const diagnostics: Diagnostic[] = [];
  const findings = new Findings(positionOf, diagnostics);
  const linted: LoopFinding[] = [];
  const budget = new LoopBudget(findings);

  function instancesOf<Values extends JsonObject>(
    { node: item, slipped = [] }: Template,
    { read, lint }: Kind<Values>,
  ): Declared<Values>[] {
    const errors = findings.errorCount;
    refuseNearMisses(item, audience, findings);
    const overrides = overridesFor(item, audience, findings);
    if (!existsIn(item, audience, findings)) return [];
    const turns = loopItems(item, audience.vars, findings) ?? [undefined];
    if (findings.errorCount > errors) return [];

    const node = overridden(item, overrides);
    const values = read(node, findings);
    const misread = findings.takeNearMisses();
    if (!values || !budget.allows(values, turns.length, item.at)) return [];
    return turns.map((each) => {
      const found: Diagnostic[] = [];
      const own = new Findings(positionOf, found);
      lint?.(values, node, each, own);
      for (const diagnostic of found) linted.push({ diagnostic, each });
      const nearMisses = [...misread, ...own.takeNearMisses(), ...slipped];
      const identity = JSON.stringify([path, item.at, each?.label]);
      return { ...declared(values, node, positionOf), nearMisses, identity, ...(each && { each }) };
    });
  }

  function inFileOrder<Values extends JsonObject>(
    plain: Declared<Values>[],
    varied: Template[],
    kind: Kind<Values>,
  ): Declared<Values>[] {
    const byIndex = groupBy(varied, ({ index }) => index);
    const at = (index: number) => (byIndex.get(index) ?? []).flatMap((template) => instancesOf(template, kind));
    return plain.flatMap((item, index) => [...at(index), item]).concat(at(plain.length));
  }

  const entries = inFileOrder<EntryValues>(file.entries, templates.entries, {
    read: readEntry,
    lint: (values, node, each, own) =>
      lintEntry(each ? previewed(values, each) : values, node, { text, documents: [], findings: own }),
  });
  const deletions = inFileOrder<DeletionValues>(file.deletions, templates.deletions, { read: readDeletion });
  return { file: { path, entries, deletions }, diagnostics: diagnostics.concat(foldFindings(linted)) };
}
