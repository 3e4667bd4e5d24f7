// People paste these, so each does what its line says and nothing more.
import type { Report } from '../model/report.js';
import { MASK } from '../model/secret.js';
import { SOLE_WORKSPACE } from '../model/sole-workspace.js';
import type { PlacedChange } from './change-lines.js';

/** For changes with one story in one workspace. None, where a source cannot be named exactly. */
export function commandsFor(
  changes: readonly PlacedChange[],
  { flags = [], paths = [] }: Report['rerun'] = {},
): string[] {
  const [first] = changes;
  if (!first?.moved) return [];
  const { action, moved, workspace, patch } = first;
  const uids = changes.map(({ uid }) => uid);
  const targets = [...new Set([...uids, ...changes.flatMap(({ needs = [] }) => needs.map(({ uid }) => uid))])];
  if (targets.some((uid) => uid.includes(MASK) || /^-|[*?[{\p{C}]/u.test(uid))) return [];

  const where = [...(workspace === SOLE_WORKSPACE ? [] : ['--workspace', workspace]), ...flags];
  const prune = action === 'orphan' || first.reasons.includes('pruned') ? ['--prune'] : [];
  const apply = command('apply', ...where, ...targets.flatMap((uid) => ['--target', uid]), ...prune, ...paths);
  if (action !== 'update' || moved === 'git') return [`to ${action === 'orphan' ? 'delete' : 'apply'} it: ${apply}`];

  const pull = command('pull', ...uids, ...where, ...(moved === 'grafana' ? [] : ['--force']));
  const canBePulled = paths.length === 0 && patch.some(({ path }) => !path.startsWith('/secureJsonData/'));
  return [
    `to ${moved === 'grafana' ? 'revert it' : "take git's"}: ${apply}`,
    ...(canBePulled ? [`to keep ${moved === 'grafana' ? 'it' : "Grafana's"}: ${pull}`] : []),
  ];
}

function command(...words: string[]): string {
  const quoted = words.map((word) => (/^[\w./:@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`));
  return ['grafsync', ...quoted].join(' ');
}
