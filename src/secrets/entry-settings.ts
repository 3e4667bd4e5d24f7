import { type EntryValues, parseBoolean } from '../model/declared.js';
import type { DesiredSource } from '../model/desired.js';
import { replaceEmbeddedSecrets } from '../model/embedded-secrets.js';
import { describePath, type Json, type Leaf, mapLeaves, omitKeys, type Path, toPointer } from '../model/json.js';
import { isSecretLookingField } from '../model/masking.js';
import { MARKER_KEY, RESERVED_KEYS } from '../model/plugin-types.js';
import type { Redactor } from '../model/redactor.js';
import { MASK } from '../model/secret.js';
import { isSensitive, isStored, valueOf } from './expander.js';
import type { ItemExpansion } from './item-expansion.js';

type Kind = 'string' | 'number' | 'boolean' | undefined;

/** What a plugin expects at a path below jsonData, where we know. */
export type ExpectedKind = (type: string, path: Path) => Kind;

type ExpandedSettings = Pick<DesiredSource, 'settings' | 'sensitive' | 'unresolved' | 'references'>;

/** Expands what Grafana will show again, and notes which of it must be masked. */
export function expandSettings(
  entry: ItemExpansion<EntryValues>,
  redactor: Redactor,
  expectedKind: ExpectedKind,
): ExpandedSettings {
  const { values } = entry.item;
  const sensitive: string[] = [];
  const unresolved: string[] = [];
  const references: Record<string, string> = {};

  const expandReferences = (text: string, path: Path): string | undefined => {
    const pieces = entry.pieces(text, path);
    const value = valueOf(pieces);
    if (pieces.some(isSensitive)) {
      const pointer = toPointer(path);
      sensitive.push(pointer);
      references[pointer] = entry.origin(text, path);
      if (value === undefined) unresolved.push(pointer);
    }
    if (pieces.some((piece) => piece.origin === 'file' || isStored(piece))) {
      const advice = 'so it is masked here, but every Grafana viewer can read it. Keep secrets under secureJsonData.';
      entry.warn('readable-secret', `${describePath(path)} comes from a file or a store, ${advice}`, path);
    }
    return value;
  };
  const expand = (text: string, path: Path): string => {
    const value = text.includes('$') ? expandReferences(text, path) : text;
    if (value === undefined) return MASK;
    replaceEmbeddedSecrets(value, (secret) => {
      redactor.add(secret);
      return secret;
    });
    return value;
  };

  const type = required(entry, 'type');
  const setting = (leaf: Leaf, path: Path): Json => {
    if (typeof leaf !== 'string') return leaf;
    const value = expand(leaf, path);
    if (isSecretLookingField(values, path)) {
      if (value !== MASK) redactor.add(value);
      return value;
    }
    return value === leaf || leaf.includes('$$') ? value : retype(value, expectedKind(type, path.slice(1)));
  };
  const text = (key: 'url' | 'user' | 'database' | 'basicAuthUser') => expand(values[key] ?? '', [key]);

  const jsonData = values.jsonData ?? {};
  for (const key of RESERVED_KEYS.filter((reserved) => Object.hasOwn(jsonData, reserved))) {
    const keeper = key === MARKER_KEY ? 'grafsync' : 'Grafana';
    entry.warn('reserved-key', `jsonData.${key} is kept by ${keeper}, so this value is not used. Remove it.`, [
      'jsonData',
      key,
    ]);
  }
  const settings = {
    name: required(entry, 'name'),
    type,
    access: entry.text('access') === 'direct' ? 'direct' : 'proxy',
    url: text('url'),
    user: text('user'),
    database: text('database'),
    basicAuth: entry.boolean('basicAuth') ?? false,
    basicAuthUser: text('basicAuthUser'),
    withCredentials: entry.boolean('withCredentials') ?? false,
    jsonData: mapLeaves(omitKeys(jsonData, RESERVED_KEYS), setting, ['jsonData']),
  };
  return { settings, sensitive: sensitive.sort(), unresolved, references };
}

function required(entry: ItemExpansion<EntryValues>, key: 'name' | 'type'): string {
  const value = entry.text(key) ?? '';
  if (value === '') entry.fail('bad-value', `${key} expands to nothing. Give its variable a value.`, [key]);
  return value;
}

/** As Grafana does with an expanded value, but never at the cost of its text, such as a leading zero. */
function retype(text: string, kind: Kind): Json {
  if (kind === 'string') return text;
  if (kind === 'boolean') return parseBoolean(text) ?? text;
  if (text === 'true' || text === 'false') return text === 'true';
  const number = Number(text);
  const isExact = String(number) === text || (kind === 'number' && /^-?(0|[1-9]\d*)\.\d+$/.test(text));
  return isExact && Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number : text;
}
