import { textAt } from '../model/json.js';
import type { CheckResult } from '../model/report.js';
import { type Reply, unexpectedReply } from './failures.js';
import type { Transport } from './transport.js';

export type Health = Pick<CheckResult, 'status' | 'message'>;

/** Grafana caches a data source for five seconds, also across a write; Enterprise caches query results too. */
export const PAST_THE_CACHE = { 'x-grafana-nocache': 'true', 'x-cache-skip': 'true' };

export function checkHealth(transport: Transport, path: string): Promise<Health> {
  const call = { method: 'GET', path, headers: PAST_THE_CACHE };
  const { options } = transport.channel;
  return transport.retrying(async () => {
    const reply = await transport.send(call);
    const health = interpret(reply);
    if (health) return { ...health, message: options.redactor.quote(health.message) };
    throw reply.status === 200 ? unexpectedReply(call, reply, options) : transport.failure(call, reply);
  });
}

function interpret({ status, json }: Reply): Health | undefined {
  const verdict = textAt(json, 'status');
  const message = textAt(json, 'message');
  const messageId = textAt(json, 'messageId');
  if (verdict === 'OK' && status === 200) return { status: 'passed', message };
  if (verdict === 'ERROR' || verdict === 'UNKNOWN') return { status: 'failed', message };
  if (messageId === 'plugin.notImplemented')
    return { status: 'not-checked', message: 'The plugin has no health check.' };
  if (messageId === 'plugin.unavailable' || message === 'Plugin unavailable') {
    return { status: 'not-checked', message: 'The plugin has no running backend to ask.' };
  }
  if (messageId === 'plugin.notRegistered' || message === 'Unable to find datasource plugin') {
    return { status: 'failed', message: 'The plugin is not installed.' };
  }
  return message === 'Plugin health check failed' ? { status: 'failed', message } : undefined;
}
