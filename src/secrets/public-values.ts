import type { EntryValues } from '../model/declared.js';
import { textAt } from '../model/json.js';

const CERTIFICATE_KEY = /cert(ificate)?$/i;
/** Headers and parameters that pick a tenant, a format or an audience, and prove nothing about the caller. */
const PUBLIC_NAME =
  /^(x-scope-orgid|(x-|thanos-)?tenant(-?id)?|accountid|projectid|accept|content-type|user-agent|host|resource|audience|scope)$/i;

/** Grafana takes some values only under secureJsonData although they are no secrets, so git may hold them. */
export function isPublic(key: string, value: string, { jsonData }: EntryValues): boolean {
  if (CERTIFICATE_KEY.test(key)) return value.includes('BEGIN CERTIFICATE') && !value.includes('PRIVATE KEY');
  return /Value\d+$/.test(key) && PUBLIC_NAME.test(textAt(jsonData, key.replace(/Value(?=\d+$)/, 'Name')));
}
