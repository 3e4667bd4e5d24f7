import type { Caller } from '../accounts.js';
import type { Grafana } from '../grafana.js';
import type { OrgState } from '../state/org-state.js';
import type { SandboxRequest } from './exchange.js';
import { plainError, type Reply } from './replies.js';

/** An authenticated request that has reached its route. */
export interface Call extends SandboxRequest {
  grafana: Grafana;
  org: OrgState;
  caller: Caller;
  /** The permission that the route needs. */
  action: string;
  /** The pattern's `:names`, decoded, and `rest` as it was sent. */
  params: Params;
  query: URLSearchParams;
  rawBody: Buffer;
}

export type Params = Partial<Record<'uid' | 'id' | 'name' | 'correlation' | 'version' | 'namespace' | 'rest', string>>;

export interface Route {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'ANY';
  /** Such as `/api/datasources/proxy/:id/*`. */
  pattern: string;
  action: string;
  /** Set on routes that write: the message of the 500 that a database failure gives. */
  writeFailure?: string;
  handle: (call: Call) => Reply | Promise<Reply>;
}

export interface Match {
  route: Route;
  params: Params;
}

/** The first route that fits wins. */
export function createRouter(routes: Route[]): (method: string, pathname: string) => Match | undefined {
  const compiled = routes.map((route) => ({ route, expression: compile(route.pattern) }));
  return (method, pathname) => {
    for (const { route, expression } of compiled) {
      if (route.method !== method && route.method !== 'ANY') continue;
      const found = expression.exec(pathname);
      if (found) return { route, params: found.groups ?? {} };
    }
    return undefined;
  };
}

function compile(pattern: string): RegExp {
  const named = pattern.replaceAll('.', '\\.').replaceAll(/:(\w+)/g, '(?<$1>[^/]+)');
  return new RegExp(named.endsWith('/*') ? `^${named.slice(0, -2)}(?<rest>/.*)?$` : `^${named}/?$`);
}

/** Segments are decoded after matching, so `%2F` in a name is not a separator. */
export function decodeParams(params: Params): Params {
  try {
    const entries = Object.entries(params);
    return Object.fromEntries(entries.map(([key, text]) => [key, key === 'rest' ? text : decodeURIComponent(text)]));
  } catch {
    throw plainError(400, 'Bad Request');
  }
}

export function positiveInteger(text: unknown): number | undefined {
  return typeof text === 'string' && /^\d+$/.test(text) && Number(text) > 0 ? Number(text) : undefined;
}

/** Pages count from 1. */
export function pageOf<T>(items: T[], page: number, size: number): T[] {
  return items.slice((page - 1) * size, page * size);
}
