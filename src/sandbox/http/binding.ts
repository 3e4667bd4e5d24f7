import { isObject, type JsonObject } from '../json.js';
import type { SandboxRequest } from './exchange.js';
import { badRequestData } from './replies.js';

/** Reads JSON as Go does: names match without case, null is the zero value, and a wrong type is a 400. */
export class Fields {
  readonly #values = new Map<string, unknown>();

  constructor(object: unknown) {
    if (!isObject(object)) throw badRequestData();
    for (const [name, value] of Object.entries(object)) {
      if (value !== null) this.#values.set(name.toLowerCase(), value);
    }
  }

  has(name: string): boolean {
    return this.#values.has(name.toLowerCase());
  }

  string(name: string): string {
    return this.#read(name, '', (value) => typeof value === 'string');
  }

  boolean(name: string): boolean {
    return this.#read(name, false, (value) => typeof value === 'boolean');
  }

  integer(name: string): number {
    return this.#read(name, 0, (value): value is number => Number.isInteger(value));
  }

  object(name: string): JsonObject {
    return this.#read(name, {}, isObject);
  }

  array(name: string): unknown[] {
    return this.#read<unknown[]>(name, [], Array.isArray);
  }

  stringMap(name: string): Record<string, string> {
    const entries = Object.entries(this.object(name)).map(([key, value]): [string, string] => {
      if (value !== null && typeof value !== 'string') throw badRequestData();
      return [key, value ?? ''];
    });
    return Object.fromEntries(entries);
  }

  #read<T>(name: string, zero: T, fits: (value: unknown) => value is T): T {
    const value = this.#values.get(name.toLowerCase()) ?? zero;
    if (!fits(value)) throw badRequestData();
    return value;
  }
}

export function bindBody({ headers, body }: SandboxRequest): Fields {
  if (!/^application\/json\s*(;|$)/i.test(headers['content-type'] ?? '')) throw badRequestData();
  return new Fields(body);
}
