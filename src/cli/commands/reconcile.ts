import { type Command, Option } from 'commander';
import { apply } from '../../commands/apply.js';
import { drift } from '../../commands/drift.js';
import { plan } from '../../commands/plan.js';
import { validate } from '../../commands/validate.js';
import type { Diagnostic } from '../../model/diagnostic.js';
import type { ApplyOptions, DriftOptions, PlanOptions } from '../../reconcile/fleet/options.js';
import {
  addConnectionFlags,
  addOutputFlags,
  addRuleFlags,
  addSelectionFlags,
  examples,
  type Flags,
  PATHS_HELP,
} from '../flags.js';
import { Invocation } from '../invocation.js';
import { askToApply, canAsk } from '../terminal.js';

type PlanFlags = Flags<PlanOptions> & { detailedExitcode?: boolean };
type ApplyFlags = Flags<ApplyOptions> & { yes?: boolean };

const SKIP_SECRETS_HELP = 'read no secret; compare only which ones are set';

export function addReconcileCommands(program: Command): void {
  const command = (name: string, description: string) =>
    program.command(name).description(description).argument('[paths...]', PATHS_HELP);

  addOutputFlags(
    addSelectionFlags(command('validate', 'check the files offline, without credentials or variables')),
  ).action(async (paths: string[], flags: Flags) => {
    const run = new Invocation(flags);
    run.finishReport(await validate({ ...run.options, paths }));
  });

  const planCommand = command('plan', 'show what apply would do, and write nothing')
    .option('--out <file>', 'save the plan, for apply --plan')
    .option('--detailed-exitcode', 'exit 2 if there are changes')
    .option('--skip-secrets', SKIP_SECRETS_HELP)
    .addHelpText(
      'after',
      examples('plan', 'plan --skip-secrets --format markdown', 'plan --workspace prod --out plan.json'),
    );
  addConnectionFlags(addRuleFlags(planCommand), 'html').action(runPlan);

  const applyCommand = command('apply', 'plan, ask, and write the changes to Grafana')
    .option('-y, --yes', 'do not ask; needed where there is no terminal')
    .option('--plan <file>', 'apply a saved plan without asking, unless it is stale')
    .addOption(new Option('--dry-run', 'only show the plan').conflicts('plan'))
    .option('--preflight', 'first try each new configuration on a temporary data source')
    .option('--verify', 'afterwards check all that was written')
    .option('--rollback', 'with --verify: restore the settings of what passed before and fails now')
    .addHelpText('after', examples('apply', 'apply --yes --preflight --verify', 'apply --plan plan.json'));
  addConnectionFlags(addRuleFlags(applyCommand)).action((paths: string[], flags: ApplyFlags) =>
    flags.dryRun ? runPlan(paths, flags) : runApply(paths, flags),
  );

  const driftCommand = command('drift', 'report how Grafana differs from git: exit 0 in sync, 2 drift, 1 error')
    .option('--skip-secrets', SKIP_SECRETS_HELP)
    .option('--fail-on-unmanaged', 'count data sources that are neither declared nor ours as drift')
    .option('--verify', 'also run the checks')
    .addHelpText(
      'after',
      examples('drift --skip-secrets', 'drift --verify --format prometheus', 'drift --format html > drift.html'),
    );
  addConnectionFlags(addRuleFlags(driftCommand), 'prometheus', 'html').action(
    async (paths: string[], flags: Flags<DriftOptions>) => {
      const run = new Invocation(flags);
      await run.finishReportOrPage(await drift({ ...run.options, paths }));
    },
  );
}

async function runPlan(paths: string[], flags: PlanFlags): Promise<void> {
  const run = new Invocation(flags);
  await run.finishReportOrPage(await plan({ ...run.options, paths }), { detailed: flags.detailedExitcode });
}

async function runApply(paths: string[], flags: ApplyFlags): Promise<void> {
  const run = new Invocation(flags);
  const asks = !flags.yes && flags.plan === undefined;
  let shownBefore: Diagnostic[] = [];
  const report = await apply({
    ...run.options,
    paths,
    onPlan(planned) {
      // With nothing to list, the final report says it all.
      if (planned.workspaces.every(({ changes, plugins }) => changes.length === 0 && !plugins)) return;
      run.showPlan(planned, asks && canAsk());
      shownBefore = planned.diagnostics;
    },
    confirm: asks ? (planned) => askToApply(planned, run.options.signal) : undefined,
  });
  const refusal = report.diagnostics.find(({ code }) => code === 'not-confirmed');
  if (refusal && !canAsk()) refusal.message += ' There is no terminal to ask on, so pass --yes.';
  run.finishReport(report, { shownBefore });
}
