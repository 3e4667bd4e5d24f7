// For lists whose total counts what their pages hold. Those of listings.ts lose rows after paging.
import { type Json, numberAt, valueAt } from '../model/json.js';
import { decodeList } from './transport.js';

export const PAGE_SIZE = 1000;

interface Page<Item> {
  items: Item[];
  total: number;
}

/** A page that has its items under `key`, where null stands for none. */
export function decodePage<Item>(
  key: string,
  decodeItem: (json: Json) => Item | undefined,
): (json: Json) => Page<Item> | undefined {
  const decodeItems = decodeList(decodeItem);
  return (json) => {
    const list = valueAt(json, key);
    const items = list === undefined ? undefined : decodeItems(list ?? []);
    return items && { items, total: numberAt(json, 'totalCount') ?? items.length };
  };
}

/** Reads from page 1 until it has the total, or a page brings nothing new. Undefined if a page is. */
export async function readPages<Item>(
  read: (page: number) => Promise<Page<Item> | undefined>,
  keyOf: (item: Item) => string | number,
): Promise<Item[] | undefined> {
  const found = new Map<string | number, Item>();
  for (let number = 1; ; number++) {
    const page = await read(number);
    if (!page) return undefined;
    const known = found.size;
    for (const item of page.items) found.set(keyOf(item), item);
    if (found.size >= page.total || found.size === known) return [...found.values()];
  }
}
