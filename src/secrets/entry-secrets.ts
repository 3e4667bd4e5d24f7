import { type EntryValues, IN_MEMORY } from '../model/declared.js';
import type { DesiredSecret } from '../model/desired.js';
import { toPointer } from '../model/json.js';
import type { Redactor } from '../model/redactor.js';
import { Secret } from '../model/secret.js';
import { type Piece, type Scope, valueOf } from './expander.js';
import { keyedFingerprint, storeFingerprint } from './fingerprint.js';
import type { ItemExpansion } from './item-expansion.js';
import { referenceNames } from './origin.js';
import { isPublic } from './public-values.js';

export interface SecretOptions {
  redactor: Redactor;
  fingerprintKey: Secret | undefined;
  scope: Scope;
}

/** Expands secureJsonData, and picks the way in which each secret's rotation can be seen. */
export function expandSecrets(entry: ItemExpansion<EntryValues>, options: SecretOptions) {
  const secrets = new Map<string, DesiredSecret>();
  const references: Record<string, string> = {};

  for (const [key, text] of Object.entries(entry.item.values.secureJsonData ?? {})) {
    const path = ['secureJsonData', key];
    const pieces = entry.pieces(text, path);
    const value = valueOf(pieces);
    if (value === '') {
      entry.fail('empty-secret', `secureJsonData.${key} expands to nothing. Give it a value or remove it.`, path);
    }
    const isLiteral = pieces.every(({ origin }) => origin === 'text');
    if (isLiteral && entry.item.locate().file !== IN_MEMORY && !isPublic(key, value ?? text, entry.item.values)) {
      const advice = 'Use a reference such as ${NAME} or $__secretsmanager{id}.';
      entry.warn('literal-secret', `secureJsonData.${key} is written out, so git holds it. ${advice}`, path);
    }
    if (value) options.redactor.add(value);
    references[toPointer(path)] = entry.origin(text, path);
    const secret = {
      ...(value !== undefined && options.scope.mode === 'full' && tracked(key, value, pieces, options)),
      referenceNames: referenceNames(text, options.scope, entry.item.each),
    };
    secrets.set(key, isLiteral ? { ...secret, literal: new Secret(entry.item.each ? (value ?? text) : text) } : secret);
  }
  return { secrets, references };
}

function tracked(field: string, text: string, pieces: Piece[], { fingerprintKey }: SecretOptions): DesiredSecret {
  const value = new Secret(text);
  const references = pieces.filter(({ origin }) => origin !== 'text');
  if (references.length > 0 && references.every(({ version }) => version !== undefined)) {
    const provenance = pieces.map((piece) => (piece.version ? [piece.reference, piece.version] : [piece.value ?? '']));
    return { value, fingerprint: (uid) => storeFingerprint(uid, field, provenance) };
  }
  return fingerprintKey
    ? { value, fingerprint: (uid) => keyedFingerprint(uid, field, value, fingerprintKey) }
    : { value };
}
