import { randomBytes } from 'node:crypto';
import type { JsonObject } from '../json.js';

export interface StoredSource {
  id: number;
  uid: string;
  orgId: number;
  name: string;
  /** As it was sent, even if that is an alias. */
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
  /** In plain text. A secret that was cleared stays, empty. */
  secureJsonData: Record<string, string>;
  version: number;
  readOnly: boolean;
  apiVersion: string;
}

export interface StoredCorrelation {
  uid: string;
  sourceUID: string;
  targetUID?: string;
  label: string;
  description: string;
  type: string;
  provisioned: boolean;
  config: { field?: string; target?: JsonObject; transformations?: unknown[] };
}

export interface TeamRules {
  teamUid: string;
  rules: string[];
}

export interface CacheSettings {
  enabled: boolean;
  useDefaultTTL: boolean;
  ttlQueriesMs: number;
  ttlResourcesMs: number;
}

export type DashboardJson = JsonObject & { uid: string; title: string };

export interface DashboardContent {
  uid: string;
  title: string;
  apiVersion: string;
  /** The classic JSON, or the spec of schema 2. */
  spec: JsonObject;
  annotations?: JsonObject;
}

export interface StoredDashboard extends DashboardContent {
  id: number;
  version: number;
  /** What the Kubernetes-style API calls the uid. Its `name` is the dashboard's uid. */
  resourceUid: string;
  created: string;
}

export interface AlertRule {
  uid: string;
  title: string;
  data: unknown[];
  record?: JsonObject;
}

export interface LibraryPanel {
  uid: string;
  name: string;
  model: JsonObject;
  /** In a folder that the caller may not see. */
  hidden?: boolean;
}

export function generateUid(): string {
  return `s${randomBytes(7).toString('hex').slice(1)}`;
}
