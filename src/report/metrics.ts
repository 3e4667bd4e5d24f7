import { hasErrors } from '../model/diagnostic.js';
import { ACTIONS, isDrift, type Report } from '../model/report.js';
import type { WatchStatus } from '../model/watch.js';
import { wasPlanned } from './totals.js';

type Sample = [labels: Record<string, string>, value: number];

/** A drift report in Prometheus' text format. A workspace that could not be read has no drift series, not a zero. */
export function renderMetrics(report: Report, run: { finishedAt: Date; durationSeconds: number }): string {
  const planned = report.workspaces.filter(wasPlanned);
  // A run that failed before it knew its workspaces must still be seen to have failed.
  const outcomes: Sample[] =
    report.workspaces.length > 0
      ? report.workspaces.map((one) => [{ workspace: one.name }, Number(one.status !== 'error')])
      : [[{ workspace: '' }, Number(!hasErrors(report.diagnostics))]];
  const forAll = (value: number) => outcomes.map(([labels]): Sample => [labels, value]);

  return [
    gauge(
      'drift',
      'Whether the workspace differs from git.',
      planned.map(({ name, drift }) => [{ workspace: name }, Number(drift)]),
    ),
    gauge(
      'drifted_sources',
      'Data sources that differ from git, by the action that would follow.',
      planned.flatMap(({ name, summary }) =>
        ACTIONS.filter(isDrift).map((action): Sample => [{ workspace: name, action }, summary[action]]),
      ),
    ),
    gauge(
      'unmanaged_sources',
      'Data sources that are neither declared nor ours.',
      planned.map(({ name, summary }) => [{ workspace: name }, summary.unmanaged]),
    ),
    gauge(
      'failed_checks',
      'Checks that failed under --verify.',
      planned.flatMap(({ name, checks }): Sample[] =>
        checks ? [[{ workspace: name }, checks.filter(({ status }) => status === 'failed').length]] : [],
      ),
    ),
    gauge('run_success', 'Whether the last run ended without an error.', outcomes),
    gauge(
      'last_run_timestamp_seconds',
      'When the last run ended.',
      forAll(Math.floor(run.finishedAt.getTime() / 1000)),
    ),
    gauge(
      'run_duration_seconds',
      'How long the last run took, for all of its workspaces.',
      forAll(run.durationSeconds),
    ),
  ].join('');
}

/** The series of `drift`, for which a run is a look, and those of the loop. No label's value outlives its workspace. */
export function renderWatchMetrics({ report, finishedAt, durationSeconds, git, workspaces }: WatchStatus): string {
  const each = (value: (workspace: WatchStatus['workspaces'][number]) => number) =>
    workspaces.map((one): Sample => [{ workspace: one.name }, value(one)]);
  return [
    renderMetrics(report, { finishedAt, durationSeconds }),
    gauge('git_up', 'Whether the followed ref could be read.', git ? [[{}, Number(git.isUp)]] : []),
    gauge(
      'paused',
      'Whether the workspace is paused.',
      each(({ paused }) => Number(paused)),
    ),
    gauge(
      'held',
      'Whether changes wait for an earlier workspace.',
      each(({ held }) => Number(held)),
    ),
    gauge(
      'contested_sources',
      'Data sources that someone keeps reverting.',
      each(({ contested }) => contested),
    ),
    series(
      'counter',
      'passes_total',
      'Full passes.',
      each(({ passes }) => passes),
    ),
    series(
      'counter',
      'writes_total',
      'Changes that were applied.',
      each(({ writes }) => writes),
    ),
  ].join('');
}

function gauge(name: string, help: string, samples: readonly Sample[]): string {
  return series('gauge', name, help, samples);
}

function series(type: 'gauge' | 'counter', name: string, help: string, samples: readonly Sample[]): string {
  if (samples.length === 0) return '';
  const lines = samples.map(([labels, value]) => {
    const pairs = Object.entries(labels).map(([key, text]) => `${key}=${JSON.stringify(text)}`);
    return `grafsync_${name}${pairs.length > 0 ? `{${pairs.join(',')}}` : ''} ${value}\n`;
  });
  return `# HELP grafsync_${name} ${help}\n# TYPE grafsync_${name} ${type}\n${lines.join('')}`;
}
