import { setTimeout as sleep } from 'node:timers/promises';
import type { Caller } from '../accounts.js';
import type { Grafana } from '../grafana.js';
import { isAllowed, isDecidedByGrants } from '../roles.js';
import { publicReply } from '../routes/public.js';
import type { Dispatcher, SandboxRequest } from './exchange.js';
import { accessDenied, plainError, redirect, Refusal, type Reply, unknownRoute } from './replies.js';
import { type Call, createRouter, decodeParams, type Match, positiveInteger, type Route } from './router.js';

// Without latency a write takes no time at all, and none could overlap it.
const SHORTEST_WRITE_LOCK_MS = 5;

const LOADING = { code: 'Loading', message: 'Your instance is loading, and will be ready shortly.' };

/** Takes a request through what precedes a handler: waking, latency, the write lock, sign-in and permission. */
export function createDispatcher(grafana: Grafana, routes: Route[]): Dispatcher {
  const findRoute = createRouter(routes);
  const { latencyMs, failOverlappingWrites, sleepMs } = grafana.options;
  let writeLocked = false;
  let awakeAt: number | undefined;

  return async (request, rawBody) => {
    awakeAt ??= performance.now() + sleepMs;
    if (performance.now() < awakeAt) return { status: 503, body: LOADING };
    const pathname = request.path.split('?', 1)[0] ?? '';
    const match = findRoute(request.method, pathname);
    const writeFailure = failOverlappingWrites ? match?.route.writeFailure : undefined;
    const overlaps = writeFailure !== undefined && writeLocked;
    if (writeFailure !== undefined && !overlaps) {
      writeLocked = true;
      await sleep(Math.max(latencyMs, SHORTEST_WRITE_LOCK_MS));
      writeLocked = false;
    } else if (latencyMs > 0) {
      await sleep(latencyMs);
    }

    try {
      const open = publicReply(grafana, pathname);
      if (open) return open;
      const query = new URLSearchParams(request.path.slice(pathname.length));
      const caller = signIn(grafana, request, query);
      const switched = switchOrgByQuery(grafana, caller, query, request.path);
      if (switched) return switched;
      if (!match) throw unknownRoute();
      const call = { ...request, ...admit(grafana, caller, match), query, rawBody };
      if (overlaps) throw plainError(500, writeFailure);
      return await match.route.handle(call);
    } catch (error) {
      if (error instanceof Refusal) return error.reply;
      throw error;
    }
  };
}

function signIn(grafana: Grafana, { headers }: SandboxRequest, query: URLSearchParams): Caller {
  const askedOrgId = positiveInteger(query.get('targetOrgId')) ?? positiveInteger(headers['x-grafana-org-id']);
  return grafana.accounts.authenticate(headers.authorization, askedOrgId);
}

/** `?orgId=` does not choose the org of one request: it moves the user for good, and redirects. */
function switchOrgByQuery(grafana: Grafana, caller: Caller, query: URLSearchParams, path: string): Reply | undefined {
  const orgId = positiveInteger(query.get('orgId'));
  if (orgId === undefined || orgId === caller.orgId || caller.kind !== 'user') return undefined;
  grafana.accounts.currentOrgId = orgId;
  return redirect(grafana.options.subPath + path);
}

type Admission = Pick<Call, 'grafana' | 'org' | 'caller' | 'action' | 'params'>;

function admit(grafana: Grafana, caller: Caller, { route: { action }, params }: Match): Admission {
  if (!isAllowed(caller.role, action, grafana.hasRbac) && !isDecidedByGrants({ grafana, caller }, action))
    throw accessDenied(action, grafana.hasRbac);
  return { grafana, org: grafana.org(caller.orgId), caller, action, params: decodeParams(params) };
}
