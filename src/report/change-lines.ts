import { isAccessKey, KEY_ORDER } from '../model/declared.js';
import { count } from '../model/diagnostic.js';
import { describePath, fromPointer, isJsonObject, type Json, type Path, toPointer, valueAt } from '../model/json.js';
import type { Action, Change, PatchOperation, Reason, SecretReason } from '../model/report.js';
import { MASK } from '../model/secret.js';
import { shortened } from './safe-text.js';
import { usageLines } from './usage-lines.js';

/** `~` tells what happened, in a drift report. `#` is a remark. */
export type Sign = '+' | '-' | '~' | '#';

export type PlacedChange = Change & { workspace: string; workspaceUrl: string | undefined; orgId?: number | undefined };

export interface ChangeLine {
  sign: Sign;
  /** Not yet made safe for any output. */
  text: string;
  /** In its place where room is short: long values show only where they begin to differ. */
  brief?: string;
}

export const ACTION_SIGNS: Record<Action, string> = {
  create: '+',
  update: '~',
  delete: '-',
  adopt: '~',
  refresh: '~',
  orphan: '?',
  unmanaged: ' ',
};

const REASONS: Record<Reason, string> = {
  'no-marker': 'it has no marker yet',
  'new-owner': 'it gets a new owner',
  'protect-changed': 'protect changed',
  'fingerprint-missing': "a secret's fingerprint is missing",
  'fingerprint-key-changed': 'its fingerprints were made under another key',
  'mask-missing': 'a field now comes from a secret, and the marker must say so',
  'record-outdated': 'git and Grafana agree, and the marker must record that',
  'skipped-field-changed':
    'its settings were edited in Grafana, and a field with a skipped secret could not be compared',
  'another-default': 'another data source is a default too, and will stop being one',
  pruned: 'it is ours and gone from git',
  'listed-for-deletion': 'it is listed under deleteDatasources',
};

const SECRET_REASONS: Record<SecretReason, string> = {
  new: 'new',
  rotated: 'rotated',
  repointed: 'its reference changed',
  'missing-in-grafana': 'missing in Grafana',
  'saved-outside-git': 'saved outside git',
  removed: 'removed',
  replaced: "replaces Grafana's, which cannot be compared",
  untracked: 'untracked, sent again',
};

/** What follows the action in a change's heading. */
export function changeTitle({ name, uid, type, owner, action }: Change): string {
  return `${name} (uid ${uid}, ${type}${action === 'unmanaged' && owner ? `, owner ${owner}` : ''})`;
}

/** The body of a change, for text and Markdown alike. */
export function changeLines(change: Change, fields = fieldLines(change)): ChangeLine[] {
  const remark = (text: string): ChangeLine => ({ sign: '#', text });
  const secrets = change.secrets.map(({ key, reason }): ChangeLine => {
    return { sign: reason === 'removed' ? '-' : '+', text: `secureJsonData.${key} (${SECRET_REASONS[reason]})` };
  });
  return [
    ...(change.widensAccess ? [remark('it may let someone see or do more than now')] : []),
    ...change.reasons.map((reason) => remark(REASONS[reason])),
    ...(change.action === 'orphan' ? [remark('it is ours and gone from git, and prune is off')] : []),
    ...fields,
    ...secrets,
    ...protectLines(change),
    ...(change.usage ? usageLines(change.usage, change.action !== 'update').map(remark) : []),
  ];
}

function protectLines({ action, reasons, protect = false }: Change): ChangeLine[] {
  if (reasons.includes('protect-changed')) return replacement(['protect'], !protect, protect);
  return action === 'create' && protect ? [{ sign: '+', text: 'protect: true' }] : [];
}

/** Without the secrets, and in the order of a file. */
export function fieldOperations({ patch }: Change): PatchOperation[] {
  return patch
    .map((operation) => ({ operation, field: fromPointer(operation.path)[0] ?? '' }))
    .filter(({ field }) => field !== 'secureJsonData')
    .sort((a, b) => KEY_ORDER.indexOf(a.field) - KEY_ORDER.indexOf(b.field))
    .map(({ operation }) => operation);
}

function fieldLines(change: Change): ChangeLine[] {
  const { action, before } = change;
  return fieldOperations(change).flatMap((operation): ChangeLine[] => {
    const path = fromPointer(operation.path);
    const old = valueAt(before, ...path) ?? null;
    if (operation.op === 'remove') return wholeValue('-', path, old);
    if (operation.op === 'replace') return replacement(path, old, operation.value);
    if (operation.path === '/permissions' && showValue(operation.value) === '[]')
      return [{ sign: '+', text: 'permissions: [] (Admins only)' }];
    return action === 'create' && goesWithoutSaying(operation.path, operation.value)
      ? []
      : wholeValue('+', path, operation.value);
  });
}

/** The heading has the name and type, and the rest of these are Grafana's defaults. */
function goesWithoutSaying(pointer: string, value: Json): boolean {
  return pointer === '/name' || pointer === '/type' || value === false || (pointer === '/access' && value === 'proxy');
}

function wholeValue(sign: Sign, path: Path, value: Json): ChangeLine[] {
  return leaves(value, path).map((leaf) => ({ sign, text: `${describePath(leaf.path)}: ${showValue(leaf.value)}` }));
}

/** A list of plain values counts as one, and so do a grant and a team's rules. */
export function leaves(value: Json, path: Path): { path: Path; value: Json }[] {
  if (isAccessKey(path[0]) && path.length > 1) return [{ path, value }];
  const isNested = isJsonObject(value) || (Array.isArray(value) && value.some(isJsonObject));
  return isNested ? Object.entries(value).flatMap(([key, child]) => leaves(child, [...path, key])) : [{ path, value }];
}

function replacement(path: Path, old: Json, value: Json): ChangeLine[] {
  const field = describePath(path);
  const [oldPart = old, newPart = value] = fromFirstDifference(old, value);
  return [
    { sign: '-', text: `${field}: ${showValue(old)}`, brief: `${field}: ${showValue(oldPart)}` },
    {
      sign: '+',
      brief: `${field}: ${showValue(newPart)}`,
      text: `${field}: ${showValue(value)}${showValue(old) === showValue(value) ? ' (the masked value changed)' : ''}`,
    },
  ];
}

const CONTEXT_LENGTH = 30;
const EXCERPT_LENGTH = 100;

export function fromFirstDifference(a: Json | undefined, b: Json | undefined): [Json | undefined, Json | undefined] {
  if (typeof a !== 'string' || typeof b !== 'string') return [a, b];
  let same = 0;
  while (same < a.length && a[same] === b[same]) same++;
  const start = Math.max(0, same - CONTEXT_LENGTH);
  const excerpt = (text: string) => (start > 0 ? '…' : '') + shortened(text.slice(start), EXCERPT_LENGTH);
  return [excerpt(a), excerpt(b)];
}

export function showValue(value: Json): string {
  return value === MASK ? MASK : JSON.stringify(value);
}

/** The fields that a change touches, for its summary. */
export function changedFields({ action, patch, secrets, reasons }: Change): string[] {
  if (action === 'create') return [];
  const fields = patch.map(({ path }) => describePath(fromPointer(path.replace(/\/\d+(\/.*)?$/, ''))));
  const others = [
    ...secrets.map(({ key }) => `secureJsonData.${key}`),
    ...(reasons.includes('protect-changed') ? ['protect'] : []),
  ];
  return [...new Set([...fields, ...others])];
}

export function unchangedRemark({ action, patch, before = {} }: Change): ChangeLine[] {
  if (action !== 'update') return [];
  const downTo = (path: Path) => path.map((_, index) => toPointer(path.slice(0, index + 1)));
  const changed = new Set(patch.map(({ path }) => path));
  const holdsChange = new Set(patch.flatMap(({ path }) => downTo(fromPointer(path))));
  const unchanged = leaves(before, []).filter(
    ({ path }) => !holdsChange.has(toPointer(path)) && !downTo(path).some((pointer) => changed.has(pointer)),
  ).length;
  return unchanged > 0 ? [{ sign: '#', text: count(unchanged, 'unchanged field') }] : [];
}
