// What one source must hold once its entry is applied, by the manual alone. It imports nothing of the product.
import type { Entry, LiveSource } from './worlds.js';

/** To Grafana an empty value is an absent one. */
export function tidy(value) {
  if (Array.isArray(value)) return value.map(tidy);
  if (typeof value !== 'object' || value === null) return value;
  const isEmpty = (inner) =>
    inner === '' || inner === undefined || (typeof inner === 'object' && !Object.keys(inner)[0]);
  const pairs = Object.entries(value).map(([key, inner]) => [key, tidy(inner)]);
  return Object.fromEntries(pairs.filter(([, inner]) => !isEmpty(inner)));
}

export const ignores = (entry: Entry, path: string) => entry.ignore?.includes(path) ?? false;

/** The settings of a row, in a form that compares. */
export function settingsIn({ name, type, url, user, basicAuthUser, jsonData }) {
  const { grafsync: _, teamHttpHeaders: _rules, ...own } = jsonData;
  const plugin = type === 'grafana-postgresql-datasource' ? 'postgres' : type;
  return tidy({ name, type: plugin, url, user, basicAuthUser, jsonData: own });
}

export function expectedSettings(entry: Entry, live: LiveSource | undefined) {
  if (!live) return settingsIn(entry);
  const row = { ...entry, basicAuthUser: entry.basicAuthUser || live.basicAuthUser };
  for (const field of ['url', 'user', 'basicAuthUser']) if (ignores(entry, field)) row[field] = live[field];
  return settingsIn({ ...row, jsonData: ignores(entry, 'jsonData') ? live.jsonData : expectedJsonData(entry, live) });
}

function expectedJsonData(entry: Entry, { jsonData: held }: LiveSource) {
  const data = structuredClone(entry.jsonData);
  if (ignores(entry, 'jsonData.x')) data.x = held.x;
  if (ignores(entry, 'jsonData.y.z')) data.y = { ...data.y, z: held.y?.z };
  if (ignores(entry, 'jsonData.list')) data.list = held.list;
  if (ignores(entry, 'jsonData.list[0].a') && data.list?.[0]) data.list[0].a = held.list?.[0]?.a;
  for (const index of [0, 1].filter((place) => ignores(entry, `jsonData.list[${place}]`))) {
    const [list, item] = [(data.list ??= []), held.list?.[index]];
    if (item && list.length >= index) list[index] = item;
    else if (!item && list.length === index + 1) list.pop();
  }
  return data;
}

/** The second item cannot stay the second when git has no first. */
export function losesIgnoredItem(entry: Entry, live: LiveSource) {
  return ignores(entry, 'jsonData.list[1]') && live.jsonData.list?.length === 2 && !entry.jsonData.list?.length;
}

/** Each drawn marker says that grafsync set the password, which is therefore cleared when git drops it. */
export function expectedSecrets(entry: Entry, live: LiveSource | undefined) {
  if (!live) return entry.secureJsonData;
  if (live.readOnly) return live.secureJsonData;
  const secrets = { ...live.secureJsonData, ...entry.secureJsonData };
  if (ignores(entry, 'secureJsonData.password')) secrets.password = live.secureJsonData.password;
  else if (!['none', 'copied'].includes(live.marker)) secrets.password = entry.secureJsonData.password;
  return tidy(secrets);
}

/** Correlations have no order and no identity. */
export function contentsOf(correlations) {
  return correlations
    .map(({ label, type, targetUID, config }) => JSON.stringify([label, type, targetUID, config.field, config.target]))
    .sort();
}

/** The items of `these` that are left once each of `those` has taken one that equals it. */
export function without(these: string[], those: string[]) {
  const left = [...these];
  for (const item of those) if (left.includes(item)) left.splice(left.indexOf(item), 1);
  return left;
}
