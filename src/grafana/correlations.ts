import { readCorrelation } from '../model/correlation.js';
import type { Correlation, CorrelationSettings } from '../model/data-source.js';
import { type Json, numberAt, objectAt, textAt, valueAt } from '../model/json.js';
import { decodeDeleted } from './decode.js';
import { GrafanaError, hasCode } from './failures.js';
import { decodeList, segment, type Transport, unlessMissing } from './transport.js';

const PAGE_SIZE = 1000;

export class Correlations {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** All of the organisation's, or undefined when the server has no correlations API. */
  async list(): Promise<Correlation[] | undefined> {
    const found = new Map<string, Correlation>();
    try {
      for (let page = 1; ; page++) {
        const path = `/api/datasources/correlations?limit=${PAGE_SIZE}&page=${page}`;
        const { items, total } = (await unlessMissing(this.#transport.read(path, decodePage))) ?? {
          items: [],
          total: 0,
        };
        const known = found.size;
        for (const item of items) found.set(`${item.sourceUID} ${item.uid}`, item);
        if (found.size >= total || found.size === known) return [...found.values()];
      }
    } catch (cause) {
      // Before 9.1 the word "correlations" is taken for a malformed numeric id.
      if (hasCode(cause, 'route-missing') || (cause instanceof GrafanaError && cause.message.includes('id is invalid')))
        return undefined;
      throw cause;
    }
  }

  async listFrom(sourceUid: string): Promise<Correlation[]> {
    return (await unlessMissing(this.#transport.read(base(sourceUid), decodeList(decodeCorrelation)))) ?? [];
  }

  create(sourceUid: string, { targetUID, config, ...rest }: CorrelationSettings): Promise<Correlation> {
    const body = JSON.stringify({
      ...rest,
      targetUID: targetUID || undefined,
      // Old versions read the type inside config, and know only `query`. Newer ones refuse any other there.
      config: {
        field: '',
        ...config,
        target: objectAt(config, 'target'),
        type: rest.type === 'query' ? rest.type : undefined,
      },
    });
    const call = { method: 'POST', path: base(sourceUid), body };
    return this.#transport.once(call, (json) => decodeCorrelation(valueAt(json, 'result') ?? null));
  }

  async delete(sourceUid: string, uid: string): Promise<void> {
    await this.#transport.once({ method: 'DELETE', path: `${base(sourceUid)}/${segment(uid)}` }, decodeDeleted);
  }
}

function base(sourceUid: string): string {
  return `/api/datasources/uid/${segment(sourceUid)}/correlations`;
}

/** Version 9 gives all of them as a bare array. */
function decodePage(json: Json) {
  const list = Array.isArray(json) ? json : valueAt(json, 'correlations');
  const items = list === undefined ? undefined : decodeList(decodeCorrelation)(list ?? []);
  return items && { items, total: numberAt(json, 'totalCount') ?? items.length };
}

function decodeCorrelation(json: Json): Correlation | undefined {
  const uid = textAt(json, 'uid');
  const provisioned = valueAt(json, 'provisioned') === true;
  return uid === '' ? undefined : { ...readCorrelation(json), uid, sourceUID: textAt(json, 'sourceUID'), provisioned };
}
