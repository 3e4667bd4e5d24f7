import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';

const SCHEMAS = new URL('../../schemas/', import.meta.url);

export const readSchema = (url: string | URL) => JSON.parse(readFileSync(new URL(url, SCHEMAS), 'utf8'));

/** Follows each `$ref` on disk, as an editor does. */
export function compileSchema(name: string) {
  const ajv = new Ajv({ strictTypes: false, inlineRefs: false, code: { optimize: false } });
  const add = (url: URL) => {
    if (ajv.schemas[url.href]) return;
    const schema = readSchema(url);
    ajv.addSchema(schema, url.href);
    for (const [, target] of JSON.stringify(schema).matchAll(/"\$ref":"([^"#]+)/g)) add(new URL(target, url));
  };
  add(new URL(name, SCHEMAS));
  return ajv.compile({ $ref: new URL(name, SCHEMAS).href });
}
