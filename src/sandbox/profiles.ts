export const GRAFANA_VERSIONS = ['9.4', '10.4', '12.4', '13'] as const;
export type GrafanaVersion = (typeof GRAFANA_VERSIONS)[number];

/** What differs between Grafana versions. */
export interface Profile {
  release: string;
  major: number;
  idRoutes: boolean;
  /** Authentication and plugin errors carry a `messageId`. */
  typedErrors: boolean;
  rejectsTokenInOtherOrg: boolean;
  forcesFirstDefault: boolean;
  generatesNames: boolean;
  checksLengths: boolean;
  /** Without this check, a rename onto a taken name fails in the database. */
  checksRenames: boolean;
  rejectsMalformedUids: boolean;
  rejectsUrlCredentials: boolean;
  /** What an update does when the uid in its body is not the source's. */
  changedUid: 'rekeys' | 'fails' | 'rejected';
  /** Plugins go by their long ids, and the old ids are aliases. */
  typeAliases: boolean;
  logoInSingleSource: boolean;
  hasApiVersion: boolean;
  ownsTeamHttpHeaders: boolean;
  mintsExternalIds: boolean;
  /** A correlation's type is in its `config`, and can only be `query`. */
  correlationTypeInConfig: boolean;
  correlationTransformations: boolean;
  pagesCorrelations: boolean;
  /** A provisioned correlation is locked, rather than every correlation of a read-only source. */
  provisionedCorrelations: boolean;
  /** The dashboard versions under `/apis`, the preferred one first. */
  dashboardVersions: string[];
}

const V9: Profile = {
  release: '9.4.7',
  major: 9,
  idRoutes: true,
  typedErrors: false,
  rejectsTokenInOtherOrg: false,
  forcesFirstDefault: false,
  generatesNames: false,
  checksLengths: false,
  checksRenames: false,
  rejectsMalformedUids: false,
  rejectsUrlCredentials: false,
  changedUid: 'rekeys',
  typeAliases: false,
  logoInSingleSource: false,
  hasApiVersion: false,
  ownsTeamHttpHeaders: false,
  mintsExternalIds: false,
  correlationTypeInConfig: true,
  correlationTransformations: false,
  pagesCorrelations: false,
  provisionedCorrelations: false,
  dashboardVersions: [],
};

const V10: Profile = {
  ...V9,
  release: '10.4.1',
  major: 10,
  typedErrors: true,
  forcesFirstDefault: true,
  generatesNames: true,
  checksLengths: true,
  checksRenames: true,
  typeAliases: true,
  logoInSingleSource: true,
  correlationTransformations: true,
  pagesCorrelations: true,
  provisionedCorrelations: true,
};

const V12: Profile = {
  ...V10,
  release: '12.4.0',
  major: 12,
  rejectsTokenInOtherOrg: true,
  rejectsMalformedUids: true,
  changedUid: 'fails',
  hasApiVersion: true,
  ownsTeamHttpHeaders: true,
  correlationTypeInConfig: false,
  dashboardVersions: ['v1beta1', 'v0alpha1', 'v2beta1', 'v2alpha1'],
};

const V13: Profile = {
  ...V12,
  release: '13.0.0',
  major: 13,
  idRoutes: false,
  rejectsUrlCredentials: true,
  changedUid: 'rejected',
  mintsExternalIds: true,
  dashboardVersions: ['v2', 'v2beta1', 'v2alpha1', 'v0alpha1', 'v1', 'v1beta1'],
};

export const PROFILES: Record<GrafanaVersion, Profile> = { '9.4': V9, '10.4': V10, '12.4': V12, '13': V13 };
