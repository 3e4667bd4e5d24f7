// "Git no longer wants this" is a claim about all that is configured, and not only about what this run read.
import type { DesiredSource, DesiredState } from '../../model/desired.js';
import { count, describePosition, error } from '../../model/diagnostic.js';
import { readMarker } from '../../model/marker.js';
import type { Plan, PlanRules } from '../../plan/types.js';
import { Declarations } from '../fleet/declarations.js';
import { Workspace } from '../fleet/workspace.js';

export interface Absence {
  declaredElsewhere: DesiredState['declaredElsewhere'];
  /** Why a source may be wanted although no entry was found for it. Each is a clause and its way out. */
  doubts: string[];
}

export async function judgeAbsence(
  workspace: Workspace,
  desired: DesiredState,
  declarations: Declarations,
  { prune, partialView, allowEmpty }: PlanRules,
): Promise<Absence> {
  if (!prune && desired.deletions.length === 0) return { declaredElsewhere: [], doubts: [] };
  const rest = partialView ? await declarations.configuredIdentities(workspace) : undefined;
  const doubts: string[] = [];

  const unread = [...workspace.diagnostics, ...(rest?.diagnostics ?? [])].find(
    ({ code, severity }) => code === 'unread-declarations' || severity === 'error',
  );
  if (unread) {
    doubts.push(
      `${describePosition(unread) || 'a file'} may declare some that could not be read. Mend that first; "grafsync validate" says how.`,
    );
  }

  const strayVar = workspace.diagnostics.find(({ code }) => code === 'misspelt-var');
  if (strayVar) doubts.push(`the var at ${describePosition(strayVar)} may be misspelt. Correct or remove it.`);

  const strayKey = desired.deletions
    .flatMap(({ nearMisses }) => nearMisses)
    .find(({ meant }) => meant[0] !== 'allowInUse');
  if (strayKey)
    doubts.push(
      `the key at ${describePosition(strayKey.position)} is not read, and may change what is meant. Correct or remove it.`,
    );
  doubts.push(...misnamed(rest?.desired.sources ?? []));

  // With sources of its own, a workspace has something to plan even when the common ones have gone missing.
  const { lacksDefault, common, extras } = declarations.configured;
  if (extras.get(workspace.name)?.length) {
    if (lacksDefault) {
      doubts.push(
        'the common folder datasources/ is not there. Restore it, or write "sources: []" in grafsync.yaml if there is none.',
      );
    } else if (common.length > 0 && !allowEmpty && !(await declarations.hasCommonFiles())) {
      doubts.push(
        'the common sources hold no file. Restore them, or write "sources: []" in grafsync.yaml if there are none.',
      );
    }
  }

  const declaredElsewhere = (rest?.desired.sources ?? []).map(({ uid, settings }) => ({ uid, name: settings.name }));
  return { declaredElsewhere, doubts };
}

/** An entry that was meant to match a live source, and may not. */
function misnamed(entries: readonly DesiredSource[]): string[] {
  const doubts = entries.flatMap(({ nearMisses, blankIdentity }) => [
    ...nearMisses
      .filter(({ meant }) => meant[0] === 'uid')
      .map(
        ({ position }) =>
          `the key at ${describePosition(position)} is not read, and may name one. Correct or remove it.`,
      ),
    ...(blankIdentity
      ? [
          `a variable at ${describePosition(blankIdentity)} is empty. Set it, or write it as \${NAME:-} if that is meant.`,
        ]
      : []),
  ]);
  return doubts.slice(0, 1);
}

/** Addresses can hide that two workspaces are one, behind two host names or a variable. The marker cannot. */
export function appliedElsewhere({ deletes }: Plan, workspace: Workspace, configured: readonly Workspace[]): string[] {
  const doubts = deletes.flatMap(({ live, change }) => {
    const writer = configured.find(({ name }) => name === readMarker(live)?.workspace);
    if (!writer || writer === workspace || !change.reasons.includes('pruned')) return [];
    return `"${live.name}" was applied as the workspace "${writer.name}". Check that the two are not one Grafana; then list it under deleteDatasources.`;
  });
  return doubts.slice(0, 1);
}

/** Prune and `deleteDatasources` alike go ahead only without a doubt. */
export function blockDoubtfulDeletes(plan: Plan, doubts: readonly string[]): Plan {
  if (plan.deletes.length === 0) return plan;
  const unmatched = plan.entries.flatMap(({ live, desired }) => (live ? [] : desired));
  const deletes = `The plan deletes ${count(plan.deletes.length, 'data source')}`;
  const blocks = [...doubts, ...misnamed(unmatched)].map((doubt) => error('unsafe-prune', `${deletes}, but ${doubt}`));
  return { ...plan, diagnostics: [...plan.diagnostics, ...blocks] };
}
