import type { Correlation, CorrelationSettings } from '../../model/data-source.js';
import type { JsonObject } from '../../model/json.js';
import { remembered } from '../../model/memo.js';
import { isSame, withoutEmpty } from '../diff.js';
import type { CorrelationChanges } from '../types.js';

export function comparableCorrelation({
  targetUID,
  label,
  description,
  type,
  config,
}: CorrelationSettings): JsonObject {
  return withoutEmpty({ targetUID, label, description, type, config });
}

/** Correlations have no identity that git could name, so they are matched by their content, in any order. */
export function diffCorrelations(
  declared: readonly CorrelationSettings[],
  live: readonly Correlation[],
): CorrelationChanges {
  const remove = [...live];
  const add = declared.filter((wanted) => {
    const index = remove.findIndex((found) => isSame(comparableCorrelation(found), comparableCorrelation(wanted)));
    if (index >= 0) remove.splice(index, 1);
    return index < 0;
  });
  return { add, remove };
}

/** Both sides as lists, with an edited correlation in the place of its old self so that the diff is by field. */
export function alignCorrelations(live: readonly Correlation[], { add, remove }: CorrelationChanges) {
  const kept = live.filter((found) => !remove.includes(found));
  const added = [...add];
  const edits = remove.flatMap((old) => {
    const index = added.findIndex(({ label }) => label === old.label);
    return index < 0 ? [] : added.splice(index, 1).map((edited) => ({ old, edited }));
  });
  const dropped = remove.filter((old) => !edits.some((edit) => edit.old === old));
  return {
    before: [...kept, ...edits.map(({ old }) => old), ...dropped].map(comparableCorrelation),
    after: [...kept, ...edits.map(({ edited }) => edited), ...added].map(comparableCorrelation),
  };
}

export function groupBySource(correlations: readonly Correlation[]): Map<string, Correlation[]> {
  const groups = new Map<string, Correlation[]>();
  for (const correlation of correlations) remembered(groups, correlation.sourceUID, () => []).push(correlation);
  return groups;
}

export function changesCorrelations({ add, remove }: CorrelationChanges): boolean {
  return add.length + remove.length > 0;
}
