import { escapeUnicode } from './json.js';
import { DISTINCTIVE_LENGTH } from './text-search.js';

/** The forms in which a server may repeat `secret`. */
export function encodings(secret: string): string[] {
  const hex = Buffer.from(secret).toString('hex');
  if (/^[\w.-]+$/.test(secret)) return [secret, hex, ...base64Forms(secret)];

  const json = JSON.stringify(secret).slice(1, -1);
  // Go escapes the characters of HTML, and Python all that is not ASCII.
  const plain = new Set([secret, json, json.replace(/[<>&]/g, escapeUnicode), percentDecoded(secret)]);
  return [
    hex,
    ...secret.split(/\r?\n/).filter((line) => line.trim().length >= DISTINCTIVE_LENGTH),
    JSON.stringify(json).slice(1, -1),
    ...[/[\u0080-\uffff]/g, /[<>&\u0080-\uffff]/g].map((chars) => json.replace(chars, escapeUnicode)),
    json.replaceAll('/', '\\/'),
    ...htmlForms(secret),
    ...[...plain].flatMap((text) => [text, ...urlForms(text), ...base64Forms(text)]),
  ];
}

/** A password in a URL reaches its server decoded. */
function percentDecoded(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (bytes) => Buffer.from(bytes.replaceAll('%', ''), 'hex').toString());
}

function htmlForms(text: string): string[] {
  const escaped = text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  return ['&#34;', '&quot;'].map((quote) => escaped.replaceAll('"', quote).replaceAll("'", '&#39;'));
}

function urlForms(text: string): string[] {
  const wellFormed = Buffer.from(text).toString();
  const component = encodeURIComponent(wellFormed);
  const strict = component.replace(/[!'()*]/g, (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`);
  const form = new URLSearchParams({ '': wellFormed }).toString().slice(1);
  const lowerCase = component.replace(/%../g, (byte) => byte.toLowerCase());
  return [component, lowerCase, strict, strict.replaceAll('%20', '+'), encodeURI(wellFormed), form];
}

/** Inside a longer base64 text a value starts at one of three offsets, and its edges mix with its neighbours. */
function base64Forms(text: string): string[] {
  const bytes = Buffer.from(text);
  const inner = [0, 1, 2]
    .map((offset) => {
      const encoded = Buffer.concat([Buffer.alloc(offset), bytes]).toString('base64');
      return encoded.slice(Math.ceil((offset * 8) / 6), Math.floor(((offset + bytes.length) * 8) / 6));
    })
    .filter((form) => form.length >= DISTINCTIVE_LENGTH);
  return [bytes.toString('base64'), ...inner].flatMap((form) => [form, form.replaceAll('+', '-').replaceAll('/', '_')]);
}
