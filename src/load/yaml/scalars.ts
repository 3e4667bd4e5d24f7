import type { Scalar as ParsedScalar } from 'yaml';
import type { Findings } from '../findings.js';
import type { Scalar, ScalarForm } from './tree.js';

const CORE = 'tag:yaml.org,2002:';

const TAG_FORMS = new Map<string, ScalarForm>([
  ['!', 'string'],
  [`${CORE}str`, 'string'],
  [`${CORE}int`, 'number'],
  [`${CORE}float`, 'number'],
  [`${CORE}timestamp`, 'quoted'],
  ...['bool', 'null', 'merge', 'map', 'seq'].map((name): [string, ScalarForm] => [CORE + name, 'plain']),
]);

export function scalarForm({ tag, type }: ParsedScalar): ScalarForm {
  if (tag) return TAG_FORMS.get(tag) ?? 'quoted';
  return type === 'PLAIN' ? 'plain' : 'quoted';
}

export function warnOfUnknownTag(tag: string, at: number, findings: Findings): void {
  if (TAG_FORMS.has(tag)) return;
  const message =
    'The YAML tag before this value means nothing to grafsync, so the value is read as it stands. ' +
    'Remove the tag, or put the whole value in quotes if the ! is a part of it.';
  findings.warn('unknown-tag', message, at);
}

const INVISIBLE_EDGE = /^[\u00A0\u2000-\u200B\u202F\u2060\u3000\uFEFF]|[\u00A0\u2000-\u200B\u202F\u2060\u3000\uFEFF]$/;
const CURLY_QUOTES = /^[‘“„].*[’”“]$/;

/** Text copied from a web page or a word processor looks right, and YAML reads it as something else. */
export function warnOfPastedCharacters({ text, at }: Scalar, findings: Findings): void {
  if (!(text.charCodeAt(0) > 0x7f || text.charCodeAt(text.length - 1) > 0x7f)) return;
  if (INVISIBLE_EDGE.test(text)) {
    const message = 'A no-break or zero-width space is read as a part of this text. Retype it with plain spaces.';
    findings.warn('pasted-character', message, at);
  } else if (CURLY_QUOTES.test(text)) {
    findings.warn('pasted-character', 'Curly quotes are read as a part of this text. Use straight quotes.', at);
  }
}

const BOOLEANS = new Map(
  ['true', 'True', 'TRUE', 'false', 'False', 'FALSE'].map((text) => [text, text.toLowerCase() === 'true']),
);

export function yamlBoolean(text: string): boolean | undefined {
  return BOOLEANS.get(text);
}

/** The booleans of YAML 1.1, which Grafana read up to 9.3. */
export function wordBoolean(text: string): boolean | undefined {
  if (/^(yes|Yes|YES|on|On|ON)$/.test(text)) return true;
  return /^(no|No|NO|off|Off|OFF)$/.test(text) ? false : undefined;
}

const NUMBER = /^(?:[-+]?(?:\d[\d_]*(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?|0x[\da-fA-F]+|0o[0-7]+)$/;

/** The finite number that `text` spells, if any. */
export function yamlNumber(text: string): number | undefined {
  const number = NUMBER.test(text) ? Number(text.replaceAll('_', '')) : NaN;
  return Number.isFinite(number) ? number : undefined;
}
