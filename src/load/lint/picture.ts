import type { DesiredSource } from '../../model/desired.js';
import { type Json, type JsonObject, type Path, toPointer, valueAt } from '../../model/json.js';
import { remembered } from '../../model/memo.js';
import { MASK } from '../../model/secret.js';
import { parseField } from '../../model/written-text.js';

/** What is known of a source's settings. A field is a dotted path, as under `ignore`. */
export interface Picture {
  pathOf: (field: string) => Path;
  /** A secret that is set is `true`. */
  valueOf: (field: string) => Json | undefined;
  /** False for a value that is left to the UI, is unresolved, or is a secret that a finding would give away. */
  knows: (field: string) => boolean;
  sets: (field: string) => boolean;
  lacks: (field: string) => boolean;
  /** The numbers that stand for the `#` at the end of a field. */
  numbersOf: (field: string) => string[];
  /** The same picture, in which `#` is this number. */
  numbered: (number: string) => Picture;
}

export function isBlank(value: Json | undefined): boolean {
  return value === undefined || value === null || value === '' || value === false;
}

/** Grafana keeps these when git leaves them out. */
export function mayBeHeld(field: string): boolean {
  return field.startsWith('secureJsonData.') || field === 'url' || field === 'basicAuthUser';
}

const paths = new Map<string, string[]>();

const pathOfField = (field: string) => paths.get(field) ?? remembered(paths, field, () => parseField(field));

/** `fields` replace the source's own, and `heldSecrets` add to its secrets. */
export function pictureOf(
  source: DesiredSource,
  fields: JsonObject = {},
  heldSecrets: readonly string[] = [],
): Picture {
  const secureJsonData = Object.fromEntries([...source.secrets.keys(), ...heldSecrets].map((key) => [key, true]));
  return view(source, Object.assign({ secureJsonData }, source.settings, fields), pathOfField);
}

function view(source: DesiredSource, settings: JsonObject, pathOf: (field: string) => Path): Picture {
  const valueOf = (field: string) => valueAt(settings, ...pathOf(field));
  const isIgnored = (field: string) => {
    if (source.ignore.length === 0) return false;
    const path = pathOf(field);
    return source.ignore.some((ignored) => ignored.every((key, depth) => depth >= path.length || key === path[depth]));
  };
  const isSensitive = (field: string) =>
    source.sensitive.length > 0 && source.sensitive.includes(toPointer(pathOf(field)));
  return {
    pathOf,
    valueOf,
    knows: (field) => valueOf(field) !== MASK && !isSensitive(field) && !isIgnored(field),
    sets: (field) => !isBlank(valueOf(field)) && !isIgnored(field),
    lacks: (field) => isBlank(valueOf(field)) && !isIgnored(field),
    numbersOf: (field) => {
      const path = pathOf(field);
      const [holder, stem] = [valueAt(settings, ...path.slice(0, -1)), String(path.at(-1)).slice(0, -1)];
      if (typeof holder !== 'object' || holder === null) return [];
      return Object.keys(holder)
        .filter((key) => key.startsWith(stem))
        .map((key) => key.slice(stem.length))
        .filter((ending) => /^\d{1,3}$/.test(ending));
    },
    numbered: (number) => view(source, settings, (field) => pathOfField(field).map((key) => key.replace('#', number))),
  };
}
