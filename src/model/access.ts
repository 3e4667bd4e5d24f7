// What Grafana holds of who may use a data source, and of its cache.

export interface Team {
  id: number;
  /** Empty on old versions. */
  uid: string;
  name: string;
}

export interface User {
  id: number;
  login: string;
  email: string;
}

export interface ServiceAccount {
  id: number;
  name: string;
}

/** What the account that grafsync signs in with may do. */
export interface Standing {
  /** Grafana silently leaves out the grants and teams that a caller may not list. */
  sees: { teams: boolean; users: boolean; serviceAccounts: boolean };
  /** Set when it may change grants only where a grant lets it, and so can lock itself out. */
  dependent?: { id: number; login: string };
}

/** A service account is a `userId`. */
export type Grantee = { teamId: number } | { userId: number } | { builtInRole: string };

export interface Grant {
  grantee: Grantee;
  /** The team's name, the login, or the role. */
  label: string;
  permission: string;
  /** Undefined where the server does not say. */
  isServiceAccount?: boolean | undefined;
}

export interface TeamRules {
  /** The team's uid or, on old versions, its id. */
  team: { teamUid: string } | { teamId: string };
  rules: string[];
}

export interface CacheSettings {
  enabled: boolean;
  /** In milliseconds. Undefined where the server's default is used. */
  ttl?: { queries: number; resources: number } | undefined;
}
