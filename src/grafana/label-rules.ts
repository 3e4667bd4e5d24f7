import type { TeamRules } from '../model/access.js';
import { isJsonObject, type Json, listAt, numberAt, textAt } from '../model/json.js';
import { readIfOffered } from './optional-route.js';
import { segment, type Transport } from './transport.js';

const pathOf = (uid: string) => `/api/datasources/uid/${segment(uid)}/lbac/teams`;

/** Label-based access control, in Grafana Enterprise and Cloud. */
export class LabelRules {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** Undefined when the server has no such API. A source that is missing, or cannot have rules, has none. */
  get(uid: string): Promise<TeamRules[] | undefined> {
    return readIfOffered(this.#transport, pathOf(uid), decodeRules, (status) =>
      status === 404 || status === 400 ? [] : undefined,
    );
  }

  /** Replaces them all, and moves the source's version. */
  async put(uid: string, all: readonly TeamRules[]): Promise<void> {
    const body = JSON.stringify({ rules: all.map(({ team, rules }) => ({ ...team, rules })) });
    await this.#transport.once({ method: 'PUT', path: pathOf(uid), body }, decodeRules);
  }
}

function decodeRules(json: Json): TeamRules[] | undefined {
  if (!isJsonObject(json)) return undefined;
  return listAt(json, 'rules').map((item) => {
    const teamUid = textAt(item, 'teamUid') || textAt(item, 'teamUId');
    return {
      team: teamUid ? { teamUid } : { teamId: String(numberAt(item, 'teamId') ?? textAt(item, 'teamId')) },
      rules: listAt(item, 'rules').map((rule) => textAt(rule)),
    };
  });
}
