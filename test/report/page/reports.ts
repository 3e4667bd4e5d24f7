// Reports for each state that the page has a design for.
import { buildReport, emptySummary, isDrift } from '../../../src/model/report.js';

const KINDS = [
  ['Metrics', 'prometheus'],
  ['Logs', 'loki'],
  ['Traces', 'tempo'],
  ['Orders', 'grafana-postgresql-datasource'],
  ['CloudWatch', 'cloudwatch'],
];

export function sources(amount: number) {
  return Array.from({ length: amount }, (_, index) => {
    const [kind, type] = KINDS[index % KINDS.length];
    const name = index < KINDS.length ? kind : `${kind} team ${Math.floor(index / KINDS.length)}`;
    return { uid: name.toLowerCase().replaceAll(' ', '-'), name, type };
  });
}

export function change(action, source, rest = {}) {
  return { action, ...source, patch: [], reasons: [], secrets: [], ...rest };
}

export function edited(source, timeout = 120, moved = 'grafana') {
  return change('update', source, {
    patch: [{ op: 'replace', path: '/jsonData/timeout', value: 60 }],
    before: { jsonData: { timeout } },
    moved,
    lastApply: { at: '2026-03-02T09:14:00Z', commit: 'c0ffee0123456789' },
  });
}

export function workspace(name, all, changes = [], rest = {}) {
  const inSync = all.filter(({ uid }) => !changes.some((one) => one.uid === uid));
  const summary = { ...emptySummary(), unchanged: inSync.length };
  for (const { action } of changes) summary[action]++;
  const drift = changes.some(({ action }) => isDrift(action));
  return { name, url: `https://grafana.example/${name}`, status: 'ok', drift, changes, inSync, summary, ...rest };
}

const five = sources(5);
const [metrics, logs, traces, orders] = five;
const many = sources(500);
const at = { file: 'datasources/main.yaml', line: 12, column: 5 };

export const REPORTS = {
  clear: buildReport(
    'drift',
    ['dev', 'staging', 'prod'].map((name) => workspace(name, five)),
    [],
  ),
  single: buildReport('drift', [workspace('default', five, [edited(metrics)])], []),
  troubled: buildReport(
    'drift',
    [
      workspace('dev', five, [change('unmanaged', { uid: 'x1', name: 'Scratch', type: 'loki' })]),
      workspace('staging', five, [change('create', traces, { moved: 'unknown' }), edited(logs, 5, 'both')]),
      workspace('prod-eu', five, [edited(metrics)], {
        status: 'error',
        checks: [
          { ...orders, check: 'health', status: 'failed', message: 'connection refused' },
          { ...traces, check: 'health', status: 'not-checked', message: 'The workspace does not allow this call.' },
        ],
      }),
      workspace('prod-us', [], [], { status: 'error' }),
    ],
    [
      { severity: 'error', code: 'unreachable', workspace: 'prod-us', message: 'Grafana did not answer within 30 s.' },
      {
        severity: 'error',
        code: 'check-failed',
        workspace: 'prod-eu',
        uid: 'orders',
        ...at,
        message: '"Orders" failed its health check: connection refused',
      },
      {
        severity: 'warning',
        code: 'unknown-key',
        ...at,
        message: 'The key "timout" is unknown. Did you mean "timeout"?',
      },
      { severity: 'notice', code: 'secrets-skipped', message: 'The secrets of 3 data sources were skipped.' },
    ],
  ),
  blocked: buildReport(
    'plan',
    [
      workspace('staging', five, [edited(metrics), change('adopt', logs, { reasons: ['no-marker'] })]),
      workspace(
        'prod',
        five,
        [
          edited(metrics),
          change('delete', orders, {
            blocked: true,
            reasons: ['pruned'],
            usage: { status: 'used', usedBy: [{ kind: 'dashboard', uid: 'd', title: 'Checkout', by: 'uid' }] },
          }),
        ],
        { status: 'blocked' },
      ),
    ],
    [
      {
        severity: 'error',
        code: 'in-use',
        workspace: 'prod',
        uid: 'orders',
        message: '"Orders" is used by 1 dashboard.',
      },
    ],
  ),
  failed: buildReport('drift', [], [{ severity: 'error', code: 'yaml', ...at, message: 'A list is not closed.' }]),
  wide: buildReport(
    'drift',
    Array.from({ length: 60 }, (_, index) =>
      workspace(`tenant-${index + 1}`, five, index % 25 === 7 ? [edited(logs)] : []),
    ),
    [],
  ),
  large: buildReport(
    'drift',
    Array.from({ length: 12 }, (_, index) =>
      workspace(
        `${['dev', 'staging', 'prod'][index % 3]}-${['eu', 'us', 'ap', 'sa'][index % 4]}`,
        index === 3 ? many.slice(0, 60) : many,
        index % 4 === 1
          ? [edited(many[7]), edited(many[index * 9], index), change('create', many[index + 20], { moved: 'unknown' })]
          : [],
      ),
    ),
    [],
  ),
};

export const OPTIONS = { readAt: new Date('2026-03-04T10:20:30Z'), commit: '0123456789abcdef0123456789abcdef01234567' };
