import type { Position } from '../model/diagnostic.js';
import { GrafsyncError } from '../model/errors.js';

/** The URL without a closing slash. Errors never quote it, because a mistyped one may hold a password. */
export function normalizeBaseUrl(text: string, position?: Position): string {
  const invalid = (why: string) => new GrafsyncError('bad-url', `The server's URL ${why}`, position);
  const url = URL.canParse(text.trim()) ? new URL(text.trim()) : undefined;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
    throw invalid('must start with https:// or http://, as in https://grafana.example.com.');
  }
  if (url.username || url.password)
    throw invalid('must not hold a user or password. Set GRAFANA_AUTH=user:password, or the token of the workspace.');
  if (url.search || url.hash) throw invalid('must not have a "?" or "#" part. Give only the base address.');
  return url.origin + url.pathname.replace(/\/+$/, '');
}
