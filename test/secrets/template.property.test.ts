import fc from 'fast-check';
import { expect, it } from 'vitest';
import { GrafsyncError } from '../../src/model/errors.js';
import { escapeTemplate } from '../../src/model/written-text.js';
import { type Part, parseTemplate } from '../../src/secrets/template.js';
import { PROPERTY_TIMEOUT_MS, propertyOptions } from '../support/properties.js';

const SIGNS = ['$', '$', '$$', '${', '{', '}', '}', ':-', ' ', '\n', '__', '.', '1', 'A', 'b', '\u{1F511}'];
const OPENINGS = ['${A}', '${A:-', '$__env{', '$__file{', '$__vault{', '$__other{', '${__value.raw}'];
const soup = fc.array(fc.constantFrom(...SIGNS, ...OPENINGS), { maxLength: 14 }).map((pieces) => pieces.join(''));
const anyText = fc.oneof(soup, soup, fc.string({ unit: 'binary' }));

const asText = (text: string): Part[] => (text === '' ? [] : [{ kind: 'text', text }]);
const quote = (text: string) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

/** A pattern for every spelling of `parts`, and for nothing else. */
function spellings(parts: Part[]): string {
  return parts
    .map((part) => {
      if (part.kind === 'text') return quote(part.text).replaceAll('\\$', () => '\\$\\$?');
      if (part.kind === 'lookup') return `\\$__${part.source}\\{${spellings(part.argument)}\\}`;
      const opening = `\\$(?:__env)?\\{\\s*${quote(part.name)}\\s*`;
      return part.fallback ? `${opening}:-${spellings(part.fallback)}\\}` : `(?:${opening}\\}|\\$${quote(part.name)})`;
    })
    .join('');
}

it(
  'accounts for every character, or refuses without quoting one',
  () => {
    const property = fc.property(anyText, anyText, (before, after) => {
      const text = `${before}CANARY${after}`;
      let parts: Part[];
      try {
        parts = parseTemplate(text);
      } catch (cause) {
        expect(cause).toBeInstanceOf(GrafsyncError);
        expect(cause).toMatchObject({ code: 'bad-reference', message: expect.not.stringContaining('CANARY') });
        return;
      }
      expect(text).toMatch(new RegExp(`^${spellings(parts)}$`));
    });
    fc.assert(property, propertyOptions(1000));
  },
  PROPERTY_TIMEOUT_MS,
);

it(
  'reads escaped text back as that text',
  () => {
    const property = fc.property(anyText, (text) => {
      expect(parseTemplate(escapeTemplate(text))).toEqual(asText(text));
    });
    fc.assert(property, propertyOptions(1000));
  },
  PROPERTY_TIMEOUT_MS,
);

interface Written {
  source: string;
  parts: Part[];
}

/** Text and references in turn, with the parts that they were made from. */
function written(depth: number, withLookups: boolean): fc.Arbitrary<Written> {
  const words = fc.array(fc.constantFrom('a', ' ', '$', ':-', '{}', '{"a":{}}', '${B}'), { maxLength: 3 });
  const text = words.map((list) => ({ source: list.join('').replaceAll('$', '$$$$'), parts: asText(list.join('')) }));
  if (depth === 0) return text;
  const variable = fc
    .tuple(fc.constantFrom('${', '$__env{'), fc.constantFrom('A', 'b.c-1'), fc.option(written(depth - 1, withLookups)))
    .map(([opening, name, inner]): Written => ({
      source: `${opening}${name}${inner ? `:-${inner.source}` : ''}}`,
      parts: [{ kind: 'variable', name, doubtful: false, ...(inner && { fallback: inner.parts }) }],
    }));
  const lookup = written(depth - 1, false)
    .filter(({ source }) => source !== '')
    .map(({ source, parts }): Written => ({
      source: `$__ssm{${source}}`,
      parts: [{ kind: 'lookup', source: 'ssm', argument: parts }],
    }));
  const reference = withLookups ? fc.oneof(variable, lookup) : variable;
  return fc.tuple(text, fc.array(fc.tuple(reference, text), { maxLength: 2 })).map(([first, rest]) => {
    const all = [first, ...rest.flat()];
    return { source: all.map(({ source }) => source).join(''), parts: all.flatMap(({ parts }) => parts) };
  });
}

it(
  'finds the references and defaults that a value was made from',
  () => {
    const property = fc.property(written(3, true), ({ source, parts }) => {
      expect(parseTemplate(source)).toEqual(parts);
    });
    fc.assert(property, propertyOptions(300));
  },
  PROPERTY_TIMEOUT_MS,
);
