import type { Grafana } from '../grafana.js';
import { ok, redirect, type Reply } from '../http/replies.js';

const LOGIN_PAGE = '<!doctype html><title>Grafana</title><p>This is a simulated Grafana. It has only the HTTP API.\n';

/** The answer to a path that needs no credentials. */
export function publicReply({ options, profile }: Grafana, pathname: string): Reply | undefined {
  if (pathname === '/api/health') {
    if (options.amg) return { status: 400, body: 'Bad Request: Not allowed.' };
    return ok({ commit: 'sandbox', database: 'ok', version: profile.release });
  }
  // Grafana tests for no slash, so `/apis` is an API path even in a version that lacks it.
  if (pathname.startsWith('/api')) return undefined;
  if (pathname === '/healthz') return { status: 200, body: 'Ok' };
  if (pathname === '/login') return { status: 200, headers: { 'content-type': 'text/html' }, body: LOGIN_PAGE };
  return redirect(`${options.subPath}/login`);
}
