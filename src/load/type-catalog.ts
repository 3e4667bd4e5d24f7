import type { Path } from '../model/json.js';
import { canonicalType } from '../model/plugin-types.js';
import { catalog } from './generated/catalog.js';

type Kind = 'string' | 'number' | 'boolean';

/** What a schema expects, in brief: a kind, a list of one shape, or a mapping's keys. */
export type Shape = Kind | 'any' | [Shape] | Keys;

/** In a key, `#` stands for a number, as in `httpHeaderName#`. */
export interface Keys {
  [key: string]: Shape;
}

export interface TypeInfo {
  settings: Keys;
  secrets: Keys;
  /** The type's own schema and its shared groups, as indexes into the compiled catalog and validators. */
  parts: number[];
}

const infos = new Map<string, TypeInfo>();

/** Undefined for a plugin that we have no schema for. */
export function typeInfo(type: string): TypeInfo | undefined {
  const known = infos.get(type);
  if (known) return known;
  const id = canonicalType(type);
  const parts = Object.hasOwn(catalog.types, id) ? catalog.types[id] : undefined;
  if (!parts) return undefined;
  const info: TypeInfo = { settings: {}, secrets: {}, parts };
  for (const index of parts) {
    Object.assign(info.settings, catalog.parts[index]?.settings);
    Object.assign(info.secrets, catalog.parts[index]?.secrets);
  }
  infos.set(type, info);
  return info;
}

/** `httpHeaderName2` as the catalog has it. */
export function unnumbered(key: string): string {
  return key.replace(/(?<!\d)\d+$/, '#');
}

export function shapeBelow(shape: Shape | undefined, key: string | number): Shape | undefined {
  if (typeof shape !== 'object') return undefined;
  if (Array.isArray(shape)) return shape[0];
  const name = Object.hasOwn(shape, key) ? key : unnumbered(String(key));
  return Object.hasOwn(shape, name) ? shape[name] : undefined;
}

/** What the type's schema expects at `path` below jsonData, where it allows one kind only. */
export function expectedKind(type: string, path: Path): Kind | undefined {
  const shape = path.reduce<Shape | undefined>(shapeBelow, typeInfo(type)?.settings);
  return typeof shape === 'string' && shape !== 'any' ? shape : undefined;
}

export function knownTypes(): string[] {
  return Object.keys(catalog.types);
}
