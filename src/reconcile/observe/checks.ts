import pLimit from 'p-limit';
import { GrafanaError, hasCode } from '../../grafana/failures.js';
import type { Health } from '../../grafana/health.js';
import { withoutProxiedPath } from '../../grafana/proxy.js';
import type { Code } from '../../model/codes.js';
import type { Check } from '../../model/declared.js';
import type { DesiredSource } from '../../model/desired.js';
import { count, type Diagnostic, error } from '../../model/diagnostic.js';
import { GrafsyncError } from '../../model/errors.js';
import { rowCount } from '../../model/frames.js';
import { compareText, type JsonObject } from '../../model/json.js';
import type { CheckResult } from '../../model/report.js';
import type { Session } from '../fleet/session.js';

export const DEFAULT_RANGE = { from: 'now-1h', to: 'now' };

export interface CheckTarget {
  uid: string;
  desired: DesiredSource;
  /** The source to ask: the real one or its stand-in. Undefined when it does not exist. */
  live: { uid: string; id: number; type: string } | undefined;
}

export interface Checked {
  results: CheckResult[];
  /** An error for each failure, at the line of its check. */
  diagnostics: Diagnostic[];
}

export function mergeChecked(all: readonly Checked[]): Checked {
  return {
    results: all.flatMap(({ results }) => results).sort((a, b) => compareText(a.uid, b.uid)),
    diagnostics: all.flatMap(({ diagnostics }) => diagnostics),
  };
}

export async function checkSources(session: Session, targets: readonly CheckTarget[]): Promise<Checked> {
  const limit = pLimit(session.channel.options.concurrency);
  return mergeChecked(await limit.map(targets, (target) => checkSource(session, target, 'check-failed')));
}

/** Grafana's health check, then the entry's own. */
export async function checkSource(session: Session, target: CheckTarget, code: Code): Promise<Checked> {
  const { live, desired } = target;
  if (!live)
    return judge(target, [{ status: 'failed', message: 'It does not exist in Grafana. Apply it first.' }], code);
  const verdicts = [await verdictOf(session.routes.health(live))];
  for (const check of desired.checks) verdicts.push(await verdictOf(runCheck(session, live, check)));
  return judge(target, verdicts, code);
}

/** The first verdict is on health, the rest on the entry's checks in their order. */
export function judge({ uid, desired }: Omit<CheckTarget, 'live'>, verdicts: readonly Health[], code: Code): Checked {
  const { name } = desired.settings;
  const results = verdicts.map((verdict, index) => ({
    uid,
    name,
    check: index === 0 ? 'health' : `checks[${index - 1}]`,
    ...verdict,
  }));
  const diagnostics = results.flatMap(({ check, status, message }, index) => {
    if (status !== 'failed') return [];
    const position = desired.locate(index === 0 ? [] : ['checks', index - 1]);
    return [
      { ...error(code, `"${name}" failed ${index === 0 ? 'its health check' : check}: ${message}`, position), uid },
    ];
  });
  return { results, diagnostics };
}

async function verdictOf(checking: Promise<Health>): Promise<Health> {
  try {
    return await checking;
  } catch (cause) {
    if (!(cause instanceof GrafsyncError) || hasCode(cause, 'interrupted')) throw cause;
    const isBlocked = cause instanceof GrafanaError && cause.code === 'route-missing' && cause.status === 400;
    return isBlocked
      ? { status: 'not-checked', message: 'The workspace does not allow this call.' }
      : { status: 'failed', message: withoutProxiedPath(cause.message) };
  }
}

export function queryFor(source: { uid: string; type: string }, model: JsonObject): JsonObject {
  return { refId: 'A', ...model, datasource: { uid: source.uid, type: source.type } };
}

async function runCheck(session: Session, live: NonNullable<CheckTarget['live']>, check: Check): Promise<Health> {
  if ('proxy' in check) {
    const { status } = await session.routes.proxy(live, check.proxy);
    return {
      status: status >= 200 && status < 300 ? 'passed' : 'failed',
      message: `The proxy call answered ${status}.`,
    };
  }
  const results = await session.client.query({ ...DEFAULT_RANGE, queries: [queryFor(live, check.query)] });
  const problem = results.find((result) => result.error)?.error;
  if (problem) return { status: 'failed', message: problem };
  const rows = results.flatMap(({ frames }) => frames).reduce((sum, frame) => sum + rowCount(frame), 0);
  const { minRows = 0 } = check;
  if (rows < minRows)
    return { status: 'failed', message: `The query gave ${count(rows, 'row')}, fewer than minRows (${minRows}).` };
  return { status: 'passed', message: `The query gave ${count(rows, 'row')}.` };
}
