import { forEachLeaf, type JsonObject, type Path } from '../../model/json.js';

export interface Link {
  /** Below the entry. */
  path: Path;
  by: 'uid' | 'name' | 'id';
  target: string;
}

/** The other data sources that a source's jsonData points at, such as Loki's derived fields at Tempo. */
export function findLinks(jsonData: JsonObject): Link[] {
  const links: Link[] = [];
  forEachLeaf(jsonData, (leaf, path) => {
    const by = leaf && leaf !== true ? linkKind(String(path.at(-1))) : undefined;
    if (by) links.push({ path: ['jsonData', ...path], by, target: String(leaf) });
  });
  return links;
}

function linkKind(key: string): Link['by'] | undefined {
  if (/datasourceuid$|^alertmanagerUid$/i.test(key)) return 'uid';
  if (/datasourcename$/i.test(key)) return 'name';
  return key === 'dbConnectionDatasourceId' ? 'id' : undefined;
}
