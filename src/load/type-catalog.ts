import type { Json, Path } from '../model/json.js';
import { canonicalType } from '../model/plugin-types.js';
import { catalog } from './generated/catalog.js';
import type { Relation } from './lint/relations.js';

type Kind = 'string' | 'number' | 'boolean';

/** What a schema expects, in brief: a kind, a list of one shape, or a mapping's keys. */
export type Shape = Kind | 'any' | [Shape] | Keys;

/** In a key, `#` stands for a number, as in `httpHeaderName#`. */
export interface Keys {
  [key: string]: Shape;
}

/** What a schema expects, in full. */
export interface Expectation {
  type?: string[];
  enum?: Json[];
  /** The form of a text, and the same in words. */
  pattern?: string;
  title?: string;
  items?: Expectation;
  keys?: Record<string, Expectation>;
}

/** A type's own schema or a shared group, as scripts/schemas/parts.mjs reads it. */
interface Part {
  settings: Record<string, Expectation>;
  secrets: string[];
  relations: Relation[];
}

export interface TypeInfo {
  settings: Keys;
  secrets: Keys;
  /** Of jsonData. */
  expected: Expectation;
  relations: Relation[];
}

const infos = new Map<string, TypeInfo>();

/** Undefined for a plugin that we have no schema for. A schema is parsed when it is first asked for. */
export function typeInfo(type: string): TypeInfo | undefined {
  const known = infos.get(type);
  if (known) return known;
  const id = canonicalType(type);
  const indexes = Object.hasOwn(catalog.types, id) ? catalog.types[id] : undefined;
  if (!indexes) return undefined;
  const parts = indexes.map((index) => JSON.parse(catalog.parts[index] ?? '') as Part);
  const keys = Object.fromEntries(parts.flatMap(({ settings }) => Object.entries(settings)));
  const info: TypeInfo = {
    settings: shapesOf(keys),
    secrets: Object.fromEntries(parts.flatMap(({ secrets }) => secrets.map((key) => [key, 'any']))),
    expected: { keys },
    relations: parts.flatMap(({ relations }) => relations),
  };
  infos.set(type, info);
  return info;
}

function shapesOf(keys: Record<string, Expectation>): Keys {
  return Object.fromEntries(Object.entries(keys).map(([key, expected]) => [key, shapeOf(expected)]));
}

/** A list of kinds that starts with text is text to us: the plugin merely puts up with the others. */
function shapeOf({ type = [], enum: values, items = {}, keys }: Expectation): Shape {
  if (keys) return shapesOf(keys);
  const kind = values ? typeof values[0] : type[0];
  if (kind === 'array') return [shapeOf(items)];
  return kind === 'string' || (type.length < 2 && (kind === 'number' || kind === 'boolean')) ? kind : 'any';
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
