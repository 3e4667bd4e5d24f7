import { GrafsyncError } from '../model/errors.js';
import { findHeaderProblems } from '../model/gateway-headers.js';
import { isJsonObject, parseJson } from '../model/json.js';
import type { Redactor } from '../model/redactor.js';
import { Secret } from '../model/secret.js';

/** Checks the headers for a gateway, and makes secrets of them. The names come back in lower case. */
export function gatewayHeaders(headers: Readonly<Record<string, string>>, redactor: Redactor): Map<string, Secret> {
  const [problem] = findHeaderProblems(headers).values();
  if (problem !== undefined) throw new GrafsyncError('bad-header', problem);
  return new Map(
    Object.entries(headers).map(([name, given]) => {
      const value = given.trim();
      // A server may repeat a credential without the scheme or the cookie's name before it.
      for (const secret of [value, value.replace(/^[\w-]+(?: +|=(?!=*$))/, '')]) redactor.add(secret);
      return [name.toLowerCase(), new Secret(value)];
    }),
  );
}

/** The value of GRAFANA_HTTP_HEADERS. */
export function parseHeaders(text: string): Record<string, string> {
  const json = parseJson(text);
  const entries = isJsonObject(json) ? Object.entries(json) : undefined;
  if (!entries?.every((entry): entry is [string, string] => typeof entry[1] === 'string')) {
    throw new GrafsyncError(
      'bad-header',
      'GRAFANA_HTTP_HEADERS must be a JSON object of texts, such as {"X-Gateway-Key": "…"}.',
    );
  }
  return Object.fromEntries(entries);
}
