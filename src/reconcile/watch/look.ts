import type { Channel } from '../../grafana/channel.js';
import { decodeSummary } from '../../grafana/decode.js';
import { decodeList, Transport } from '../../grafana/transport.js';
import type { DataSourceSummary } from '../../model/data-source.js';
import { toDiagnostic } from '../../model/errors.js';
import { compareText } from '../../model/json.js';
import type { KeptLinks } from '../fleet/kept-links.js';
import { digestOf } from './survey.js';

export function stampList(rows: readonly DataSourceSummary[]): string {
  return digestOf(rows.toSorted((a, b) => compareText(a.uid, b.uid)));
}

/**
 * One request, never repeated. A failure has a stamp too, so that its start and its end each start a pass, which does
 * retry and explain. Undefined without a link, and during a pause that Grafana has asked for.
 */
export async function lookAt(name: string, links: KeptLinks, signal?: AbortSignal): Promise<string | undefined> {
  let channel: Channel | undefined;
  try {
    channel = await links.channelOf(name);
    if (!channel || channel.isPaused) return undefined;
    const call = { method: 'GET', path: '/api/datasources' };
    return stampList(await new Transport(channel, signal).once(call, decodeList(decodeSummary)));
  } catch (cause) {
    return channel?.isPaused ? undefined : toDiagnostic(cause).code;
  }
}
