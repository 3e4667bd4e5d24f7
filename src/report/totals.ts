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
  const { command, workspaces, diagnostics } = report;
  if (command === 'validate') return describeValidation(report);

  const planned = workspaces.filter(wasPlanned);
  const amount = (key: keyof Summary) => planned.reduce((sum, { summary }) => sum + summary[key], 0);
  const listed = (labels: Partial<Record<keyof Summary, string>>) =>
    Object.entries(labels).flatMap(([key, label]) =>
      amount(key as keyof Summary) > 0 ? [`${amount(key as keyof Summary)} ${label}`] : [],
    );
  const rest = listed({ unchanged: 'unchanged', orphan: 'orphaned', protected: 'protected', unmanaged: 'unmanaged' });
  const sentences: string[] = [];

  if (planned.length === 0) {
    sentences.push(FAILURES[command]);
  } else if (command === 'drift') {
    const drifted = listed({ create: 'missing', update: 'changed', delete: 'to delete', orphan: 'orphaned' });
    const others = listed({
      unchanged: 'unchanged',
      adopt: 'to adopt',
      refresh: 'to refresh',
      protected: 'protected',
      unmanaged: 'unmanaged',
    });
    sentences.push(
      `${planned.some(({ drift }) => drift) ? 'Drift' : 'No drift'}: ${[...drifted, ...others].join(', ') || (planned.some(({ plugins }) => plugins) ? 'no data source is declared' : 'nothing is declared')}.`,
    );
  } else if (
    command === 'apply' &&
    planned.some(({ changes, plugins = [] }) => [...changes, ...plugins].some(({ outcome }) => outcome))
  ) {
    sentences.push(describeOutcomes(planned));
  } else if (command !== 'check') {
    const more = listed({ adopt: 'to adopt', refresh: 'to refresh' });
    const writes = [`${amount('create')} to create`, `${amount('update')} to update`, `${amount('delete')} to delete`];
    if (hasChanges(planned)) sentences.push(`Plan: ${[...writes, ...more, ...rest].join(', ')}.`);
    else if (more.length === 0) sentences.push(`No changes: ${rest.join(', ') || 'nothing is declared'}.`);
    else
      sentences.push(
        `Plan: ${[...more, ...rest].join(', ')}. Nothing differs, but apply sends untracked secrets again.`,
      );
  }

  sentences.push(...describePluginTotals(planned, command));

  const replacing = planned
    .flatMap(({ changes }) => changes)
    .filter(({ secrets }) => secrets.some(({ reason }) => reason === 'replaced'));
  if (command === 'plan' && replacing.length > 0)
    sentences.push(`It replaces the secrets of ${count(replacing.length, 'data source')}.`);

  for (const [label, key] of [
    ['Preflight', 'preflight'],
    ['Checks', 'checks'],
  ] as const) {
    if (workspaces.some((workspace) => workspace[key]))
      sentences.push(`${label}: ${describeChecks(workspaces.flatMap((workspace) => workspace[key] ?? []))}.`);
  }
  const blocked = command === 'drift' ? 0 : workspaces.filter(({ status }) => status === 'blocked').length;
  if (blocked > 0)
    sentences.push(workspaces.length === 1 ? 'The plan is blocked.' : `${count(blocked, 'workspace')} blocked.`);
  if (planned.length > 0 && planned.length < workspaces.length) {
    sentences.push(`${count(workspaces.length - planned.length, 'workspace')} failed and not counted.`);
  } else if (planned.length > 0 && blocked === 0 && hasErrors(diagnostics)) {
    sentences.push(`${count(diagnostics.filter(({ severity }) => severity === 'error').length, 'error')}.`);
  }
  return sentences.join(' ');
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

function describeChecks(results: readonly CheckResult[]): string {
  const statuses = ['passed', 'failed', 'not-checked'];
  return statuses
    .map((status) => `${results.filter((result) => result.status === status).length} ${status.replace('-', ' ')}`)
    .join(', ');
}
