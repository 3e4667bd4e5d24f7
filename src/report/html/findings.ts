import { type ComponentChild, h } from 'preact';
import { count, describePosition, type Diagnostic, type Severity } from '../../model/diagnostic.js';
import type { Report } from '../../model/report.js';
import { byCause, workspacePrefix } from '../diagnostics.js';
import { pluginLines } from '../plugin-lines.js';
import { badge, folded } from './parts.js';
import { ERROR, type State } from './states.js';

const FINDINGS_SHOWN = 5;

const SEVERITIES: Record<Severity, State> = {
  error: ERROR,
  warning: { tone: 'warn', sign: '!', word: 'warning' },
  notice: { tone: 'quiet', sign: 'i', word: 'notice' },
};

/** One item for each cause. */
export function findings(diagnostics: readonly Diagnostic[], severity: Severity): ComponentChild {
  const items = byCause(diagnostics.filter((found) => found.severity === severity)).map(({ first, again }) =>
    item(
      SEVERITIES[severity],
      workspacePrefix(first.workspace) + first.message,
      again && h('small', null, again),
      h('small', null, h('code', null, [describePosition(first), first.code].filter(Boolean).join(' · '))),
    ),
  );
  return list(items, severity);
}

/** A failed check is among the errors. One that could not run is no error, and must not pass for a success. */
export function checksNotRun({ workspaces }: Report): ComponentChild {
  const state: State = { tone: 'quiet', sign: '?', word: 'not checked' };
  const items = workspaces.flatMap(({ name: workspace, preflight = [], checks = [] }) =>
    [...preflight, ...checks]
      .filter(({ status }) => status === 'not-checked')
      .map(({ name, check, message }) => item(state, `${workspacePrefix(workspace)}${name}, ${check}: ${message}`)),
  );
  return list(items, 'check');
}

export function pluginChanges(report: Report): ComponentChild {
  const items = pluginLines(report).map(({ action, text }) =>
    item({ tone: 'warn', sign: action === 'install' ? '+' : '~', word: action }, text),
  );
  return list(items, 'plugin');
}

function item(state: State, text: string, ...small: ComponentChild[]): ComponentChild {
  return h('li', { class: 'item' }, badge(state), h('div', null, text, small));
}

function list(items: readonly ComponentChild[], noun: string): ComponentChild {
  if (items.length === 0) return undefined;
  const rest = items.slice(FINDINGS_SHOWN);
  return h(
    'div',
    { class: 'card', id: `${noun}s` },
    h('ul', null, items.slice(0, FINDINGS_SHOWN)),
    rest.length > 0 && folded(count(rest.length, `more ${noun}`), h('ul', null, rest)),
  );
}
