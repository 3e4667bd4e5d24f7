import { readCorrelation } from '../model/correlation.js';
import type { Correlation, CorrelationSettings } from '../model/data-source.js';
import { type Json, objectAt, textAt, valueAt } from '../model/json.js';
import { decodeDeleted } from './decode.js';
import { GrafanaError, hasCode } from './failures.js';
import { decodePage, PAGE_SIZE, readPages } from './pages.js';
import { decodeList, segment, type Transport, unlessMissing } from './transport.js';

export class Correlations {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** All of the organisation's, or undefined when the server has no correlations API. */
  async list(): Promise<Correlation[] | undefined> {
    const read = async (page: number) => {
      const path = `/api/datasources/correlations?limit=${PAGE_SIZE}&page=${page}`;
      return (await unlessMissing(this.#transport.read(path, decodeCorrelations))) ?? { items: [], total: 0 };
    };
    try {
      return await readPages(read, ({ sourceUID, uid }) => `${sourceUID} ${uid}`);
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
function decodeCorrelations(json: Json) {
  return decodePage('correlations', decodeCorrelation)(Array.isArray(json) ? { correlations: json } : json);
}

function decodeCorrelation(json: Json): Correlation | undefined {
  const uid = textAt(json, 'uid');
  const provisioned = valueAt(json, 'provisioned') === true;
  return uid === '' ? undefined : { ...readCorrelation(json), uid, sourceUID: textAt(json, 'sourceUID'), provisioned };
}
