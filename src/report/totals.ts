import { count, hasErrors } from '../model/diagnostic.js';
import { type CheckResult, hasChanges, type Report, type Summary, type WorkspaceReport } from '../model/report.js';
import { describePluginTotals } from './plugin-lines.js';

const PASSES_SHOWN = 10;

const FAILURES = {
  plan: 'No plan could be made.',
  apply: 'Nothing was applied.',
  drift: 'Drift could not be checked.',
  check: 'The checks could not be run.',
};

/** Whether a workspace was read to the end, so that its counts mean something. */
export function wasPlanned({ status, summary, checks, plugins }: WorkspaceReport): boolean {
  return status !== 'error' || (checks ?? plugins) !== undefined || Object.values(summary).some((amount) => amount > 0);
}

/** The report in a few sentences. They hold no text from files or servers. */
export function describeTotals(report: Report): string {
  const { command, workspaces } = report;
  if (command === 'validate') return describeValidation(report);

  const planned = workspaces.filter(wasPlanned);
  return [
    planned.length === 0 ? FAILURES[command] : describeSources(planned, command),
    ...describePluginTotals(planned, command),
    command === 'plan' ? describeReplacedSecrets(planned) : '',
    describeChecks('Preflight', workspaces, ({ preflight }) => preflight),
    describeChecks('Checks', workspaces, ({ checks }) => checks),
    ...describeFailures(report, planned.length),
  ]
    .filter((sentence) => sentence !== '')
    .join(' ');
}

function describeSources(planned: readonly WorkspaceReport[], command: Report['command']): string {
  if (command === 'check') return '';
  if (command === 'drift') return describeDrift(planned);
  const hasOutcomes = planned.some(({ changes, plugins = [] }) => [...changes, ...plugins].some((one) => one.outcome));
  return command === 'apply' && hasOutcomes ? describeOutcomes(planned) : describePlan(planned);
}

function describeDrift(planned: readonly WorkspaceReport[]): string {
  const tally = amounts(planned, [
    ['create', 'missing'],
    ['update', 'changed'],
    ['delete', 'to delete'],
    ['orphan', 'orphaned'],
    ['unchanged', 'unchanged'],
    ['adopt', 'to adopt'],
    ['refresh', 'to refresh'],
    ['protected', 'protected'],
    ['unmanaged', 'unmanaged'],
  ]);
  const none = planned.some(({ plugins }) => plugins) ? 'no data source is declared' : 'nothing is declared';
  return `${planned.some(({ drift }) => drift) ? 'Drift' : 'No drift'}: ${tally.join(', ') || none}.`;
}

function describePlan(planned: readonly WorkspaceReport[]): string {
  const writes = (['create', 'update', 'delete'] as const).map((key) => `${amountOf(planned, key)} to ${key}`);
  const more = amounts(planned, [
    ['adopt', 'to adopt'],
    ['refresh', 'to refresh'],
  ]);
  const rest = amounts(planned, [
    ['unchanged', 'unchanged'],
    ['orphan', 'orphaned'],
    ['protected', 'protected'],
    ['unmanaged', 'unmanaged'],
  ]);
  if (hasChanges(planned)) return `Plan: ${[...writes, ...more, ...rest].join(', ')}.`;
  if (more.length === 0) return `No changes: ${rest.join(', ') || 'nothing is declared'}.`;
  return `Plan: ${[...more, ...rest].join(', ')}. Nothing differs, but apply sends untracked secrets again.`;
}

function amountOf(workspaces: readonly WorkspaceReport[], key: keyof Summary): number {
  return workspaces.reduce((sum, { summary }) => sum + summary[key], 0);
}

/** Those that are not zero. */
function amounts(workspaces: readonly WorkspaceReport[], labels: [keyof Summary, string][]): string[] {
  return labels
    .filter(([key]) => amountOf(workspaces, key) > 0)
    .map(([key, label]) => `${amountOf(workspaces, key)} ${label}`);
}

function describeReplacedSecrets(planned: readonly WorkspaceReport[]): string {
  const replacing = planned
    .flatMap(({ changes }) => changes)
    .filter(({ secrets }) => secrets.some(({ reason }) => reason === 'replaced'));
  return replacing.length > 0 ? `It replaces the secrets of ${count(replacing.length, 'data source')}.` : '';
}

function describeFailures({ command, workspaces, diagnostics }: Report, planned: number): string[] {
  const sentences: string[] = [];
  const blocked = command === 'drift' ? 0 : workspaces.filter(({ status }) => status === 'blocked').length;
  if (blocked > 0)
    sentences.push(workspaces.length === 1 ? 'The plan is blocked.' : `${count(blocked, 'workspace')} blocked.`);
  if (planned > 0 && planned < workspaces.length) {
    sentences.push(`${count(workspaces.length - planned, 'workspace')} failed and not counted.`);
  } else if (planned > 0 && blocked === 0 && hasErrors(diagnostics)) {
    sentences.push(`${count(diagnostics.filter(({ severity }) => severity === 'error').length, 'error')}.`);
  }
  return sentences;
}

/** For one workspace of the report, without the run's count of errors. */
export function describeWorkspaceTotals(workspace: WorkspaceReport, report: Report): string {
  return describeTotals({ ...report, workspaces: [workspace], diagnostics: [] });
}

function describeValidation({ diagnostics, validated }: Report): string {
  const tally = (severity: string) =>
    count(diagnostics.filter((found) => found.severity === severity).length, severity);
  const { files = 0, dataSources = 0 } = validated ?? {};
  if (hasErrors(diagnostics)) return `Not valid: ${tally('error')}, ${tally('warning')}.`;
  return `Valid: ${count(dataSources, 'data source')} in ${count(files, 'file')}, ${tally('warning')}.`;
}

function describeOutcomes(workspaces: readonly WorkspaceReport[]): string {
  const changes = workspaces.flatMap((workspace) => workspace.changes);
  const applied = (action: string) =>
    changes.filter((change) => change.action === action && change.outcome === 'applied').length;
  const withPlugins = [...changes, ...workspaces.flatMap(({ plugins = [] }) => plugins)];
  const ended = (outcome: string) => withPlugins.filter((change) => change.outcome === outcome).length;
  if (ended('applied') + ended('failed') === 0)
    return `Nothing was applied: ${count(ended('not-attempted'), 'change')} not attempted.`;
  const always = [`${applied('create')} created`, `${applied('update')} updated`, `${applied('delete')} deleted`];
  const others = [
    `${applied('adopt')} adopted`,
    `${applied('refresh')} refreshed`,
    `${ended('failed')} failed`,
    `${ended('not-attempted')} not attempted`,
  ];
  const isComplete = ended('failed') + ended('not-attempted') === 0;
  return `Apply ${isComplete ? 'complete' : 'incomplete'}: ${[...always, ...others.filter((text) => !text.startsWith('0 '))].join(', ')}.`;
}

/** Beside a large apply or drift, the checks that passed are only counted. */
export function notableChecks(all: CheckResult[] | undefined, command: Report['command']): CheckResult[] {
  const results = all ?? [];
  return command === 'check' || results.length <= PASSES_SHOWN
    ? results
    : results.filter(({ status }) => status !== 'passed');
}

function describeChecks(
  label: string,
  workspaces: readonly WorkspaceReport[],
  resultsOf: (workspace: WorkspaceReport) => CheckResult[] | undefined,
): string {
  if (!workspaces.some(resultsOf)) return '';
  const results = workspaces.flatMap((workspace) => resultsOf(workspace) ?? []);
  const tally = ['passed', 'failed', 'not-checked'].map(
    (status) => `${results.filter((result) => result.status === status).length} ${status.replace('-', ' ')}`,
  );
  return `${label}: ${tally.join(', ')}.`;
}
