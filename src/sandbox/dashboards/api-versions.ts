export const GROUP = 'dashboard.grafana.app';
/** The version in which the `/api/dashboards` routes read and write. */
export const LEGACY_VERSION = 'v0alpha1';

export function isSchema2(apiVersion: string): boolean {
  return apiVersion.startsWith('v2');
}

export function namespaceOf(orgId: number): string {
  return orgId === 1 ? 'default' : `org-${orgId}`;
}

export class ConversionError extends Error {}

/** The classic `type` of each kind of variable. */
export const VARIABLE_TYPES: Record<string, string> = {
  AdhocVariable: 'adhoc',
  ConstantVariable: 'constant',
  CustomVariable: 'custom',
  DatasourceVariable: 'datasource',
  GroupByVariable: 'groupby',
  IntervalVariable: 'interval',
  QueryVariable: 'query',
  SwitchVariable: 'switch',
  TextVariable: 'textbox',
};

/** Where schema 2 keeps a query that was a bare string. */
export const STRING_QUERY = '__legacyStringValue';
