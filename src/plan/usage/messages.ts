import type { Code } from '../../model/codes.js';
import { count, type Diagnostic, type Severity } from '../../model/diagnostic.js';
import { groupBy } from '../../model/memo.js';
import type { Usage, Use } from '../../model/report.js';
import { aboutEntry, aboutSource } from '../findings.js';
import { declaredDefault } from '../target.js';
import type { PlannedDelete, PlannedEntry, PlanRules } from '../types.js';
import type { UsageScan } from './reference.js';
import { takesSameQueries } from './resolver.js';

/** The key of an entry by which it disturbs references. */
export type Cause = 'name' | 'type' | 'isDefault' | 'uid';

const TITLES_SHOWN = 3;

export function deleteFindings(deletion: PlannedDelete, usage: Usage, scan: UsageScan, rules: PlanRules): Diagnostic[] {
  const { file, line, column } = deletion.change;
  const finding = (severity: Severity, code: Code, message: string) => ({
    ...aboutSource(deletion.live, severity, code, message),
    file,
    line,
    column,
  });
  const found = repointings(usage).map((clause) => finding('notice', 'repointed', `is deleted, and ${clause}.`));
  if (usage.status !== 'used' && usage.status !== 'unknown') return found;

  const [code, problem] =
    usage.status === 'used'
      ? (['in-use', `is used by ${describeCertain(usage, scan)}`] as const)
      : (['usage-unknown', `may be in use: its usage is unknown. ${whyUnknown(usage, scan)}`] as const);
  const wayOut =
    'To delete it all the same, pass --allow-in-use, or list it under deleteDatasources with "allowInUse: true".';
  return [
    deletion.allowInUse || rules.allowInUse
      ? finding('notice', code, `${problem} Deleting it is allowed.`)
      : finding('error', code, `${problem} ${wayOut}`),
    ...found,
  ];
}

export function updateFindings(entry: PlannedEntry, cause: Cause, usage: Usage, scan: UsageScan): Diagnostic[] {
  const { change, code, wayOut, isRisky } = describeCause(entry, cause);
  const finding = (severity: Severity, kind: Code, rest: string) =>
    aboutEntry(entry, severity, kind, change + rest, cause);
  // What follows the default does as its author meant. What names a source did not mean another.
  const found = repointings(usage).map((clause) =>
    finding(cause === 'isDefault' ? 'notice' : 'warning', 'repointed', `, and ${clause}.`),
  );
  if (usage.status === 'used') {
    found.unshift(finding('warning', code, `, which breaks ${describeCertain(usage, scan)} ${wayOut}`));
  } else if (usage.status === 'unknown') {
    const rest = `, and it is unknown what that breaks. ${whyUnknown(usage, scan)}`;
    found.unshift(finding(isRisky ? 'warning' : 'notice', 'usage-unknown', rest));
  }
  return found;
}

/** `isRisky`: such a change breaks something so often that not knowing is worth a warning. */
function describeCause(
  entry: PlannedEntry,
  cause: Cause,
): { change: string; code: Code; wayOut: string; isRisky: boolean } {
  const { name = '', type = '' } = entry.live ?? {};
  const pin = 'Point them at the uid of the source that they need first.';
  switch (cause) {
    case 'name':
      return {
        change: `is renamed from "${name}"`,
        code: 'renamed-in-use',
        wayOut: "Point them at its uid, or widen their variable's regex, first.",
        isRisky: true,
      };
    case 'type':
      return {
        change: `changes its type from "${type}" to "${entry.type}"`,
        code: 'retyped-in-use',
        wayOut: 'Change them with it, or declare the new type under another uid.',
        isRisky: !takesSameQueries(type, entry.type),
      };
    case 'isDefault': {
      const change = declaredDefault(entry) ? 'becomes the default' : 'stops being the default';
      return { change, code: 'repointed', wayOut: pin, isRisky: false };
    }
    case 'uid':
      return {
        change: 'takes a uid or name by which another source is found',
        code: 'repointed',
        wayOut: pin,
        isRisky: false,
      };
  }
}

/** Ends a sentence. After a gap, the list must not pass for complete. */
function describeCertain({ usedBy }: Usage, { gaps: [gap] }: UsageScan): string {
  const uses = describeUses(usedBy.filter(({ uncertain }) => !uncertain));
  return gap === undefined ? `${uses}.` : `${uses}, and maybe more. ${gap}`;
}

function whyUnknown({ usedBy }: Usage, { gaps }: UsageScan): string {
  return (
    gaps[0] ??
    `A reference in ${describeUses(usedBy)} depends on a variable that cannot be worked out, and might mean it.`
  );
}

function repointings({ repointed = [] }: Usage): string[] {
  return [...groupBy(repointed, ({ to }) => to.uid)].map(
    ([to, uses]) => `${describeUses(uses)} will use the uid ${to} instead`,
  );
}

/** `2 dashboards and 1 alert rule ("Checkout", "Latency", …)`. */
function describeUses(uses: readonly Use[]): string {
  const counts = [...groupBy(uses, ({ kind }) => kind)].map(([kind, { length }]) =>
    kind === 'alerting' ? kind : count(length, kind.replace('-', ' ')),
  );
  const titles = uses.slice(0, TITLES_SHOWN).map(({ title }) => `"${title}"`);
  return `${counts.join(' and ')} (${titles.join(', ')}${uses.length > TITLES_SHOWN ? ', …' : ''})`;
}
