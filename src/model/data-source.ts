import type { JsonObject } from './json.js';
import type { Secret } from './secret.js';

/** What git declares of a data source and Grafana shows again. */
export type Settings = {
  name: string;
  type: string;
  access: string;
  url: string;
  user: string;
  database: string;
  basicAuth: boolean;
  basicAuthUser: string;
  withCredentials: boolean;
  isDefault: boolean;
  jsonData: JsonObject;
};

/** A row of Grafana's list, which leaves out four fields. */
export type DataSourceSummary = Omit<Settings, 'basicAuthUser' | 'withCredentials'> & {
  id: number;
  uid: string;
  orgId: number;
  readOnly: boolean;
};

export type DataSource = DataSourceSummary &
  Settings & {
    version: number;
    /** Which secrets are set. Grafana never returns their values. */
    secureJsonFields: Record<string, boolean>;
    /** By JSON pointer below `jsonData`, the digits of each number that has too many for JavaScript. */
    exactNumbers?: Record<string, string>;
  };

export type DataSourceInput = Pick<Settings, 'name' | 'type' | 'access'> &
  Partial<Settings> & {
    uid?: string;
    /** The version last read. Without it, an update overwrites any concurrent save. */
    version?: number;
    /** As read. Each is written in place of its rounded number, if that is still there. */
    exactNumbers?: Record<string, string>;
    /** Merged key by key into the stored secrets. An empty string clears one. */
    secureJsonData?: Record<string, string | Secret>;
  };

export type CorrelationSettings = {
  targetUID: string;
  label: string;
  description: string;
  type: string;
  config: JsonObject;
};

export type Correlation = CorrelationSettings & { uid: string; sourceUID: string; provisioned: boolean };

export function settingsOf(source: Settings): Settings {
  const { name, type, access, url, user, database, basicAuth, basicAuthUser, withCredentials, isDefault, jsonData } =
    source;
  return { name, type, access, url, user, database, basicAuth, basicAuthUser, withCredentials, isDefault, jsonData };
}

export function storedSecretKeys(source: DataSource): string[] {
  return Object.keys(source.secureJsonFields).sort();
}
