export type { Fault, Interceptor, RecordedRequest, SandboxRequest } from './http/exchange.js';
export { GRAFANA_VERSIONS, type GrafanaVersion } from './profiles.js';
export { type Sandbox, type SandboxOptions, startSandbox } from './server.js';
export type { Org } from './state/org-controls.js';
export type { StoredCorrelation, StoredSource } from './state/rows.js';
