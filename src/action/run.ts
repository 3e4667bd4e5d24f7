import { Progress } from '../cli/progress.js';
import { apply } from '../commands/apply.js';
import { drift } from '../commands/drift.js';
import { plan } from '../commands/plan.js';
import { workspaces } from '../commands/workspaces.js';
import type { Diagnostic } from '../model/diagnostic.js';
import { toDiagnostic } from '../model/errors.js';
import { buildReport, hasChanges, type Report } from '../model/report.js';
import type { ApplyOptions } from '../reconcile/fleet/options.js';
import { exitCodeOf } from '../report/exit-code.js';
import { requireBranchTip } from './branch-tip.js';
import { fromRepositoryRoot } from './checkout.js';
import { commentOnPullRequest } from './comment.js';
import { trackDrift } from './drift-issue.js';
import { withGitHub } from './github.js';
import { type Inputs, readInputs } from './inputs.js';
import { annotate, logReport, saveReport, setOutputs, writeSummary } from './job-output.js';
import { checkWorkflows } from './stale-workflows.js';
import { withAllChecked } from './verify-all.js';

export async function runAction(signal: AbortSignal): Promise<void> {
  const inputs = readInputs();
  const { command } = inputs;
  if (command === 'workspaces') return listWorkspaces(inputs);

  const verbose = process.env.RUNNER_DEBUG === '1';
  const options = { ...inputs.options, signal, verbose, onEvent: new Progress(verbose).onEvent };
  const result = await (command === 'apply' ? applyTip(inputs, options) : { plan, drift }[command](options));
  const diagnostics = [...(command === 'plan' ? await checkWorkflows(inputs) : []), ...result.diagnostics];
  const report = { ...result, diagnostics: fromRepositoryRoot(diagnostics, options.cwd) };
  logReport(report);

  // What a cancelled run has to say must not replace what the run that cancelled it says.
  const problems = signal.aborted ? [] : await publish(report, inputs);
  finish({ ...report, diagnostics: [...problems, ...report.diagnostics] }, inputs);
}

async function listWorkspaces({ options }: Inputs): Promise<void> {
  const found = await workspaces(options);
  annotate(fromRepositoryRoot(found.diagnostics, options.cwd));
  const code = exitCodeOf(found);
  // Names alone: the runner drops a job's output if any part of it, such as a URL, is also a secret.
  const include = found.workspaces.map(({ name }) => ({ workspace: name }));
  setOutputs({ 'exit-code': code, ...(code === 0 && { matrix: JSON.stringify({ include }) }) });
  process.exitCode = code;
}

async function applyTip(
  { token, branch, verifyAll, options: { cwd } }: Inputs,
  options: ApplyOptions,
): Promise<Report> {
  try {
    setOutputs({ commit: await withGitHub(token, (github) => requireBranchTip(github, cwd, branch)) });
  } catch (cause) {
    return buildReport('apply', [], [toDiagnostic(cause)]);
  }
  const report = await apply({ ...options, onPlan: logReport });
  return verifyAll ? withAllChecked(report, options) : report;
}

async function publish(report: Report, inputs: Inputs): Promise<Diagnostic[]> {
  if (report.command === 'plan' && inputs.comment) return commentOnPullRequest(report, inputs);
  if (report.command === 'drift' && inputs.issue) return trackDrift(report, inputs);
  return [];
}

function finish(report: Report, { failOnDrift }: Inputs): void {
  annotate(report.diagnostics);
  writeSummary(report);
  const code = exitCodeOf(report);
  // After an error these are unknown, which is not the same as false.
  const findings = code !== 1 && {
    changes: hasChanges(report.workspaces),
    drift: report.workspaces.some((workspace) => workspace.drift),
  };
  setOutputs({ 'exit-code': code, 'report-file': saveReport(report), ...findings });
  process.exitCode = code === 2 && !failOnDrift ? 0 : code;
}
