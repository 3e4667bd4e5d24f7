import { forEachLeaf, type JsonObject, type Path } from '../../model/json.js';
import { attachmentLinks, type AttachmentValues } from '../attachments/table.js';
import { named, type Reference, type Referrer } from './reference.js';
import { referencesInLink } from './referrers.js';
import type { Source } from './resolver.js';
import { mayHoldLink, mentionsInUrls } from './url-mentions.js';

interface Link {
  /** Below the entry. */
  path: Path;
  target: string;
  /** The key asks for a uid, although Grafana takes a name there too. */
  isUidKey: boolean;
}

const UID_KEY = /datasource\.?uid$|(^|\.)alertmanagerUid$/i;
const OTHER_KEY = /datasourcename$|dbConnectionDatasourceId$/i;

/** The other data sources that a source's jsonData points at, such as Loki's derived fields at Tempo. */
export function findLinks(jsonData: JsonObject): Link[] {
  const links: Link[] = [];
  forEachLeaf(jsonData, (leaf, path) => {
    if (!leaf || leaf === true) return;
    const key = path.slice(-2).join('.');
    const isUidKey = UID_KEY.test(key);
    if (isUidKey || OTHER_KEY.test(key)) links.push({ path: ['jsonData', ...path], target: String(leaf), isUidKey });
  });
  return links;
}

export function asReferrer({ uid, name, jsonData }: Source, attachments: AttachmentValues): Referrer {
  const references = [
    ...findLinks(jsonData).map(({ target }) => named(target)),
    ...attachmentLinks(attachments).map((link): Reference => ({ kind: 'named', text: link.uid, only: 'uid' })),
  ];
  forEachLeaf([jsonData, ...Object.values(attachments)], (leaf) => {
    if (typeof leaf === 'string' && mayHoldLink(leaf))
      references.push(...mentionsInUrls(leaf).flatMap(referencesInLink));
  });
  return { kind: 'data-source', uid, title: name, references };
}
