import { textAt } from '../model/json.js';
import { isMissingRoute, type Reply } from './failures.js';
import type { Decode, Transport } from './transport.js';

/** Reads a route that only some servers have. Undefined where this one lacks it. */
export function readIfOffered<Result>(
  transport: Transport,
  path: string,
  decode: Decode<Result>,
  /** What to make of a refusal by the route itself. Undefined leaves it an error. */
  ifRefused: (status: number) => Result | undefined = () => undefined,
): Promise<Result | undefined> {
  const call = { method: 'GET', path };
  return transport.retrying(async () => {
    const reply = await transport.send(call);
    if (lacksRoute(reply)) return undefined;
    return (reply.status >= 400 ? ifRefused(reply.status) : undefined) ?? transport.decode(call, reply, decode);
  });
}

/** A gateway that lets only some routes through has no message of Grafana's in its 404. */
function lacksRoute(reply: Reply): boolean {
  return isMissingRoute(reply) || (reply.status === 404 && /^(not found)?$/i.test(textAt(reply.json, 'message')));
}
