import type { DataSourceSummary } from './data-source.js';
import { isAttachmentKey } from './declared.js';
import { isSecretLookingKey, maskEmbeddedSecrets } from './embedded-secrets.js';
import { forEachLeaf, type JsonObject, type Leaf, mapLeaves, type Path, textAt, toPointer, valueAt } from './json.js';
import { maskedIn } from './marker.js';
import { MASK } from './secret.js';

/** Whether the value at `path` is a secret by its key, or by the name beside it in a header list. */
export function isNamedLikeSecret(source: JsonObject, path: Path): boolean {
  if (path[0] !== 'jsonData' && !isAttachmentKey(path[0])) return false;
  const key = path.findLast((part) => typeof part === 'string') ?? '';
  if (key !== 'value') return isSecretLookingKey(key);
  const pair = valueAt(source, ...path.slice(0, -1));
  return isSecretLookingKey(textAt(pair, 'name') || textAt(pair, 'key') || String(path.at(-2)));
}

/** The same, or the value of a header that is marked secure. */
export function isSecretLookingField(source: JsonObject, path: Path): boolean {
  const secure = path.at(-1) === 'value' && valueAt(source, ...path.slice(0, -1), 'secure');
  return secure === true || secure === 'true' || isNamedLikeSecret(source, path);
}

/** The same, unless it is an amount, as `maxToken: 100` is. */
export function looksSecret(source: JsonObject, path: Path, leaf: Leaf): boolean {
  const isAmount = typeof leaf === 'number' && /^(max|min|num)[A-Z_]/.test(String(path.at(-1)));
  return typeof leaf !== 'boolean' && !isAmount && isSecretLookingField(source, path);
}

/** These identify a source in every message, so they are masked as wholes: see `Pseudonyms`. */
export const IDENTITY_FIELDS = ['name', 'uid', 'type'] as const;

export type IdentityField = (typeof IDENTITY_FIELDS)[number];

export function isIdentityField(key: unknown): key is IdentityField {
  return IDENTITY_FIELDS.some((field) => field === key);
}

/** Says whether the leaf at a place is known to come from a secret. */
export type IsHidden = (path: Path, leaf: Leaf) => boolean;

/** A data source as it may be shown. `scrub` is for the values that Grafana holds and git does not. */
export function maskSource(
  source: JsonObject,
  isHidden: IsHidden = () => false,
  scrub: (text: string, path: Path) => string = (text) => text,
): JsonObject {
  return mapLeaves(source, (leaf, path) => {
    if (leaf === null || leaf === '' || isIdentityField(path[0])) return leaf;
    if (isHidden(path, leaf) || looksSecret(source, path, leaf)) return MASK;
    return typeof leaf === 'string' ? maskEmbeddedSecrets(scrub(leaf, path)) : leaf;
  });
}

export function withoutIndexes(pointer: string): string {
  return pointer.replace(/\/\d+(?=\/|$)/g, '/-');
}

/** At these JSON pointers. The items of an attachment have no order, so there it is the same field of any item. */
export function hiddenAt(pointers: readonly string[]): (path: Path) => boolean {
  const exact = new Set(pointers);
  const inAnyOrder = hiddenInAnyOrder(pointers);
  return (path) => (isAttachmentKey(path[0]) ? inAnyOrder(path) : exact.size > 0 && exact.has(toPointer(path)));
}

/** For what Grafana holds, where someone may have reordered a list. */
export function hiddenInAnyOrder(pointers: readonly string[] = []): (path: Path) => boolean {
  const places = new Set(pointers.map(withoutIndexes));
  return (path) => places.size > 0 && places.has(withoutIndexes(toPointer(path)));
}

/** The texts in a live source that its marker masks. */
export function heldSecrets(source: DataSourceSummary): string[] {
  const masked = maskedIn(source);
  if (masked.length === 0) return [];
  const [isHidden, held] = [hiddenInAnyOrder(masked), [] as string[]];
  forEachLeaf(source, (leaf, path) => typeof leaf === 'string' && isHidden(path) && held.push(leaf));
  return held;
}
