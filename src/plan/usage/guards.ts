import { count, type Diagnostic, error } from '../../model/diagnostic.js';
import type { Usage, Use } from '../../model/report.js';
import { aboutEntry, aboutSource } from '../findings.js';
import { targetSettings } from '../target.js';
import type { LiveState, Plan, PlannedDelete, PlannedEntry, PlanRules } from '../types.js';
import { type Linker, UsageIndex, type UsageScan } from './usage-index.js';

const TITLES_SHOWN = 3;

const isRenamed = ({ live, desired }: PlannedEntry) => live !== undefined && live.name !== desired.settings.name;

export function needsUsage({ entries, deletes }: Plan): boolean {
  return deletes.length > 0 || entries.some(isRenamed);
}

/** Judges the finished plan's deletes and renames, and adds to each what it would break. */
export function guardPlan(plan: Plan, state: LiveState, scan: UsageScan, rules: PlanRules): Plan {
  const index = new UsageIndex(state.sources, sourcesAfter(plan, state), scan);
  const diagnostics = [...plan.diagnostics, ...countGuards(plan, rules)];
  const why = scan.gaps[0] ?? '';

  const deletes = plan.deletes.map((deletion) => {
    const usage = index.of(deletion.live.uid);
    if (usage.status !== 'unused') diagnostics.push(inUse(deletion, usage, why, rules));
    return { ...deletion, change: { ...deletion.change, usage } };
  });
  const entries = plan.entries.map((entry) => {
    if (!entry.change || !isRenamed(entry)) return entry;
    const usage = index.of(entry.uid, 'name');
    const renamed = `is renamed from "${entry.live?.name}"`;
    if (usage.status === 'used') {
      const message = `${renamed}, a name by which it is used in ${describeUses(usage.usedBy)}. Point them at its uid first.`;
      diagnostics.push(aboutEntry(entry, 'warning', 'renamed-in-use', message, 'name'));
    } else if (usage.status === 'unknown') {
      diagnostics.push(
        aboutEntry(
          entry,
          'warning',
          'usage-unknown',
          `${renamed}, and it is unknown what uses that name. ${why}`,
          'name',
        ),
      );
    }
    return { ...entry, change: { ...entry.change, usage } };
  });
  return { ...plan, entries, deletes, diagnostics };
}

/** The links between data sources as they will be after the apply: one that this plan removes breaks nothing. */
function sourcesAfter({ entries, deletes }: Plan, { sources }: LiveState): Linker[] {
  const planned = new Set([...entries, ...deletes].map(({ live }) => live?.uid));
  return [
    ...entries.map(({ uid, desired, live }) => ({
      uid,
      attachments: desired.attachments,
      ...targetSettings(desired, live),
    })),
    ...sources.filter(({ uid }) => !planned.has(uid)),
  ];
}

function countGuards({ entries, deletes }: Plan, { maxDeletes, allowEmpty }: PlanRules): Diagnostic[] {
  const deleting = `The plan deletes ${count(deletes.length, 'data source')}`;
  const found: Diagnostic[] = [];
  if (deletes.length > maxDeletes) {
    found.push(
      error(
        'too-many-deletes',
        `${deleting}, more than the limit of ${maxDeletes}. If that is meant, pass --max-deletes ${deletes.length}.`,
      ),
    );
  }
  if (deletes.length > 0 && entries.length === 0 && !allowEmpty) {
    found.push(
      error(
        'nothing-declared',
        `${deleting} and the files declare 0. Check the paths; if that is meant, pass --allow-empty.`,
      ),
    );
  }
  return found;
}

function inUse({ live, change, allowInUse }: PlannedDelete, usage: Usage, why: string, rules: PlanRules): Diagnostic {
  const code = usage.status === 'used' ? 'in-use' : 'usage-unknown';
  const problem =
    usage.status === 'used'
      ? `is used by ${describeUses(usage.usedBy)}.`
      : `may be in use: its usage is unknown. ${why}`;
  const wayOut =
    'To delete it all the same, pass --allow-in-use, or list it under deleteDatasources with "allowInUse: true".';
  const finding =
    allowInUse || rules.allowInUse
      ? aboutSource(live, 'notice', code, `${problem} Deleting it is allowed.`)
      : aboutSource(live, 'error', code, `${problem} ${wayOut}`);
  return { ...finding, file: change.file, line: change.line, column: change.column };
}

/** `2 dashboards and 1 alert rule ("Checkout", "Latency", …)`. */
function describeUses(uses: readonly Use[]): string {
  const kinds = [...new Set(uses.map(({ kind }) => kind))];
  const counts = kinds.map((kind) => count(uses.filter((use) => use.kind === kind).length, kind.replace('-', ' ')));
  const titles = uses.slice(0, TITLES_SHOWN).map(({ title }) => `"${title}"`);
  return `${counts.join(' and ')} (${titles.join(', ')}${uses.length > TITLES_SHOWN ? ', …' : ''})`;
}
