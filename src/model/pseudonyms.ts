import { unescape } from 'node:querystring';
import type { DataSourceSummary } from './data-source.js';
import { type Json, type JsonObject, mapLeaves, textAt, valueAt } from './json.js';
import { maskedIn } from './marker.js';
import { IDENTITY_FIELDS, type IdentityField, isIdentityField } from './masking.js';
import { MASK } from './secret.js';

/** Where our messages and the paths of requests name a source: a quoted name or type, or after the word "uid". */
const MENTIONS: Record<IdentityField, (text: string) => string> = {
  name: (name) => `(?<=")${name}(?=")`,
  type: (type) => `(?<=")${type}(?=")`,
  uid: (uid) => String.raw`(?<=\buid:? "?)${uid}(?![\w-])`,
};

/**
 * How the names, uids and types of one workspace that were made from a secret are shown. The plan needs their real
 * values to the end, so they are exchanged on the way out: whole for whole, which leaves every other name as it is.
 */
export class Pseudonyms {
  readonly #shown: Record<IdentityField, Map<string, string>> = { name: new Map(), uid: new Map(), type: new Map() };
  #mentions: RegExp | undefined;

  add(field: IdentityField, real: string, shown: string): void {
    if (real === '') return;
    this.#shown[field].set(real, shown);
    this.#mentions = undefined;
  }

  /** For a live source. `masked` holds JSON pointers, and does not say which part was the secret. */
  addLive(source: Pick<DataSourceSummary, IdentityField | 'jsonData'>, masked = maskedIn(source)): void {
    for (const field of IDENTITY_FIELDS) {
      if (masked.includes(`/${field}`) && !this.#shown[field].has(source[field])) this.add(field, source[field], MASK);
    }
  }

  of(field: IdentityField, real: string): string {
    return this.#shown[field].get(real) ?? real;
  }

  /** A copy of a result, an event or a diagnostic, as it may be shown. */
  show<Value>(value: Value): Value {
    if (IDENTITY_FIELDS.every((field) => this.#shown[field].size === 0)) return value;
    const root = { value } as JsonObject;
    const shown = mapLeaves(root, (leaf, path) => {
      if (typeof leaf !== 'string') return valueAt(root, ...path) as Json;
      const key = path.at(-1);
      const holder = valueAt(root, ...path.slice(0, -1));
      if (key === 'message' || key === 'path') return this.#inText(leaf);
      const isSourceTitle = key === 'title' && textAt(holder, 'kind') === 'data-source';
      const field = isSourceTitle ? 'name' : key === 'value' ? textAt(holder, 'path').slice(1) : key;
      return isIdentityField(field) && !path.includes('jsonData') ? this.of(field, leaf) : leaf;
    });
    return shown.value as Value;
  }

  #inText(text: string): string {
    const anyOf = (field: IdentityField) => {
      const escaped = [...this.#shown[field].keys()].map((real) => real.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&'));
      return `(?:${escaped.sort((a, b) => b.length - a.length).join('|') || '(?!)'})`;
    };
    this.#mentions ??= new RegExp(IDENTITY_FIELDS.map((field) => MENTIONS[field](anyOf(field))).join('|'), 'g');
    return text
      .replace(this.#mentions, (real) => IDENTITY_FIELDS.reduce((shown, field) => this.of(field, shown), real))
      .replace(/(?<=\/(uid|name|datasources)\/)[\w%.~!*'()-]+/g, (segment, before: string) => {
        const field = before === 'name' ? 'name' : 'uid';
        const real = unescape(segment);
        return this.of(field, real) === real ? segment : MASK;
      });
  }
}
