import { createHash } from 'node:crypto';
import type { Call } from '../http/router.js';
import type { StoredDashboard } from '../state/rows.js';

const LONGEST_SLUG = 50;

/** Grafana also spells out some symbols and accents, which are dropped here. */
export function slugOf(title: string): string {
  const slug = (title.toLowerCase().match(/[a-z\d]+/g) ?? []).join('-');
  return slug !== '' && slug.length <= LONGEST_SLUG
    ? slug
    : createHash('sha1')
        .update(slug || title)
        .digest('hex')
        .slice(0, 7);
}

export function urlOf({ grafana }: Call, { uid, title }: StoredDashboard): string {
  return `${grafana.options.subPath}/d/${uid}/${slugOf(title)}`;
}

export function searchHit(call: Call, dashboard: StoredDashboard): object {
  const { id, uid, title, spec } = dashboard;
  return {
    id,
    uid,
    orgId: call.org.id,
    title,
    uri: `db/${slugOf(title)}`,
    url: urlOf(call, dashboard),
    slug: '',
    type: 'dash-db',
    tags: spec.tags ?? [],
    isStarred: false,
    sortMeta: 0,
    isDeleted: false,
  };
}
