import {
  isJsonObject,
  type Json,
  type JsonObject,
  listAt,
  numberAt,
  objectAt,
  textAt,
  valueAt,
} from '../model/json.js';
import { GrafanaError, hasCode } from './failures.js';
import { type Decode, decodeList, type Transport } from './transport.js';

const SEARCH_PAGE_SIZE = 1000;
const LIBRARY_PAGE_SIZE = 100;

export interface Titled {
  uid: string;
  title: string;
}

/** A library panel or an alert rule, with the JSON in which it names data sources. */
export interface Modelled extends Titled {
  model: JsonObject;
}

interface Page<Item> {
  items: Item[];
  /** Counted before the rows that the caller may not see are dropped. */
  total?: number | undefined;
}

export async function listDashboards(transport: Transport): Promise<Titled[]> {
  const decodeItems = decodeList((json) => titled(json, 'title'));
  const path = `/api/search?type=dash-db&limit=${SEARCH_PAGE_SIZE}`;
  const { items } = await allPages(transport, path, SEARCH_PAGE_SIZE, (json) => {
    const items = decodeItems(json);
    return items && { items };
  });
  return items;
}

export async function listLibraryPanels(transport: Transport): Promise<{ panels: Modelled[]; withheld: number }> {
  const decodeItems = decodeList((json) => modelled(json, 'name', objectAt(json, 'model')));
  const path = `/api/library-elements?perPage=${LIBRARY_PAGE_SIZE}`;
  const { items, total = 0 } = await allPages(transport, path, LIBRARY_PAGE_SIZE, (json) => {
    const items = isJsonObject(valueAt(json, 'result')) ? decodeItems(listAt(json, 'result', 'elements')) : undefined;
    return items && { items, total: numberAt(json, 'result', 'totalCount') };
  });
  return { panels: items, withheld: Math.max(0, total - items.length) };
}

/** With a `refusal`, the rules are only those of the folders that the caller may see. */
export async function listAlertRules(transport: Transport): Promise<{ rules: Modelled[]; refusal?: GrafanaError }> {
  const decodeRules = decodeList((json) => modelled(json, 'title', objectAt(json)));
  try {
    return { rules: await transport.read('/api/v1/provisioning/alert-rules', (json) => decodeRules(json ?? [])) };
  } catch (cause) {
    if (!(cause instanceof GrafanaError) || !(cause.code === 'route-missing' || cause.status === 403)) throw cause;
    const rules = await transport.read('/api/ruler/grafana/api/v1/rules', (folders) => {
      if (!isJsonObject(folders) || !Object.values(folders).every(Array.isArray)) return undefined;
      const all = Object.values(folders).flatMap((groups) => listAt(groups).flatMap((group) => listAt(group, 'rules')));
      return decodeRules(
        all.map((rule) => ({ annotations: objectAt(rule, 'annotations'), ...objectAt(rule, 'grafana_alert') })),
      );
    });
    return hasCode(cause, 'route-missing') ? { rules } : { rules, refusal: cause };
  }
}

/** Rows may be dropped after paging, so a short page need not be the last. */
async function allPages<Item extends Titled>(
  transport: Transport,
  path: string,
  pageSize: number,
  decode: Decode<Page<Item>>,
): Promise<Page<Item>> {
  const found = new Map<string, Item>();
  for (let page = 1; ; page++) {
    const { items, total } = await transport.read(`${path}&page=${page}`, decode);
    const known = found.size;
    for (const item of items) found.set(item.uid, item);
    const hasNews = found.size > known;
    if (!hasNews && items.length >= pageSize)
      throw new GrafanaError('unexpected-reply', `Grafana gave the same page of ${path} twice.`);
    if (!hasNews && page * pageSize >= (total ?? 0)) return { items: [...found.values()], total };
  }
}

function titled(json: Json, titleKey: string): Titled | undefined {
  const uid = textAt(json, 'uid');
  return uid === '' ? undefined : { uid, title: textAt(json, titleKey) };
}

function modelled(json: Json, titleKey: string, model: JsonObject): Modelled | undefined {
  const item = titled(json, titleKey);
  return item && { ...item, model };
}
