export type Grantee = `teams:${number}` | `users:${number}` | `builtins:${string}`;

/** The scope of a grant on every source. */
export const EVERY_SOURCE = '*';

const QUERY = ['datasources:read', 'datasources:query'];
const EDIT = [...QUERY, 'datasources:write', 'datasources:delete'];
const ADMIN = [
  ...EDIT,
  ...['permissions', 'caching'].flatMap((part) => [`datasources.${part}:read`, `datasources.${part}:write`]),
];

/** Before the level Admin existed, Edit could change the grants too. */
export function actionsByLevel(major: number): Map<string, string[]> {
  return new Map(
    Object.entries(major >= 10 ? { Query: QUERY, Edit: EDIT, Admin: ADMIN } : { Query: QUERY, Edit: ADMIN }),
  );
}

/** The managed grants of one org, by the uid of their source. */
export class GrantTable {
  readonly #bySource = new Map<string, Map<Grantee, string>>();

  on(uid: string): ReadonlyMap<Grantee, string> {
    return this.#bySource.get(uid) ?? new Map();
  }

  /** An empty level removes the grant. */
  set(uid: string, grantee: Grantee, level: string): void {
    const grants = new Map(this.on(uid));
    if (level === '') grants.delete(grantee);
    else grants.set(grantee, level);
    this.#bySource.set(uid, grants);
  }

  dropSource(uid: string): void {
    this.#bySource.delete(uid);
  }

  dropGrantee(grantee: Grantee): void {
    for (const grants of this.#bySource.values()) grants.delete(grantee);
  }
}
