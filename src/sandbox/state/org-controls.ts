import { isSchema2 } from '../dashboards/api-versions.js';
import type { Grafana } from '../grafana.js';
import type { JsonObject } from '../json.js';
import { type AccessControls, controlAccess } from './access-controls.js';
import type { OrgState } from './org-state.js';
import {
  type AlertRule,
  type DashboardJson,
  generateUid,
  type LibraryPanel,
  type StoredCorrelation,
  type StoredSource,
} from './rows.js';

type SourcePatch = Partial<StoredSource> & ({ name: string; type: string } | { uid: string });

interface Schema2Dashboard {
  uid: string;
  spec: JsonObject & { title: string };
  /** Default v2beta1. */
  apiVersion?: string;
}

/** Reads and writes an org's state behind the API's back. Rows go in and come out as copies. */
export interface Org extends AccessControls {
  /**
   * Stores a source with no checks and no effect on the default. If its uid exists, the fields given replace that
   * row's, each one whole, and the others (`version` too) stay.
   */
  put(row: SourcePatch): StoredSource;
  get(uid: string): StoredSource | undefined;
  all(): StoredSource[];
  remove(uid: string): void;
  /** Those that the API shows: one whose target is gone is left out. */
  correlations(): StoredCorrelation[];
  addCorrelation(row: Partial<StoredCorrelation> & { sourceUID: string }): StoredCorrelation;
  addDashboard(json: DashboardJson): void;
  addSchema2Dashboard(dashboard: Schema2Dashboard): void;
  /** The dashboard stays in search results, and its next reads fail, on any route. */
  breakDashboard(uid: string, times?: number): void;
  addAlertRule(rule: AlertRule): void;
  addLibraryPanel(panel: LibraryPanel): void;
  /** Runs the start-up migration that moves Prometheus sources with SigV4 to the Amazon plugin. */
  migratePrometheus(): void;
}

export function controlOrg(grafana: Grafana, org: OrgState): Org {
  return {
    ...controlAccess(org),
    put: (row) => structuredClone(putSource(grafana, org, copyOfDefined(row))),
    get: (uid) => structuredClone(org.sources.byUid(uid)),
    all: () => structuredClone(org.sources.all()),
    remove: (uid) => {
      const row = org.sources.byUid(uid);
      if (row) org.deleteSource(row);
    },
    correlations: () => structuredClone(org.visibleCorrelations()),
    addCorrelation: (row) => {
      const defaults = {
        uid: generateUid(),
        label: '',
        description: '',
        type: 'query',
        provisioned: false,
        config: {},
      };
      const correlation = { ...defaults, ...copyOfDefined(row) };
      org.correlations.set(correlation.uid, correlation);
      return structuredClone(correlation);
    },
    addDashboard: (json) => void org.dashboards.saveClassic(json),
    addSchema2Dashboard: ({ uid, spec, apiVersion = 'v2beta1' }) => {
      const { release, dashboardVersions } = grafana.profile;
      if (!isSchema2(apiVersion) || !dashboardVersions.includes(apiVersion)) {
        throw new RangeError(`Grafana ${release} cannot store a schema 2 dashboard as ${apiVersion}.`);
      }
      org.dashboards.save({ uid, title: spec.title, apiVersion, spec });
    },
    breakDashboard: (uid, times = Infinity) => void org.dashboards.failingReads.set(uid, times),
    addAlertRule: (rule) => void org.alertRules.set(rule.uid, structuredClone(rule)),
    addLibraryPanel: (panel) => void org.libraryPanels.set(panel.uid, structuredClone(panel)),
    migratePrometheus: () => migratePrometheus(org),
  };
}

function copyOfDefined<T extends object>(row: T): T {
  return Object.fromEntries(Object.entries(structuredClone(row)).filter(([, value]) => value !== undefined)) as T;
}

function putSource(grafana: Grafana, org: OrgState, patch: Partial<StoredSource>): StoredSource {
  const old = (patch.uid === undefined ? undefined : org.sources.byUid(patch.uid)) ?? blankSource(grafana, org, patch);
  const row = { ...old, ...patch, id: old.id, orgId: org.id };
  org.sources.save(row);
  return row;
}

function blankSource(grafana: Grafana, org: OrgState, { id, name, type }: Partial<StoredSource>): StoredSource {
  if (name === undefined || type === undefined) throw new Error('A new data source needs a name and a type.');
  const idIsFree = id !== undefined && !org.sources.byId(id);
  return {
    id: grafana.takeSourceId(idIsFree ? id : undefined),
    uid: generateUid(),
    orgId: org.id,
    name,
    type,
    access: 'proxy',
    url: '',
    user: '',
    database: '',
    basicAuth: false,
    basicAuthUser: '',
    withCredentials: false,
    isDefault: false,
    jsonData: {},
    secureJsonData: {},
    version: 1,
    readOnly: false,
    apiVersion: '',
  };
}

function migratePrometheus(org: OrgState): void {
  for (const row of org.sources.all()) {
    if (row.type !== 'prometheus' || row.jsonData.sigV4Auth !== true) continue;
    const jsonData = { ...row.jsonData, 'prometheus-type-migration': true };
    org.sources.save({ ...row, type: 'grafana-amazonprometheus-datasource', jsonData, version: 1 });
  }
}
