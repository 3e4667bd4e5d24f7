export type { Fault } from './http/exchange.js';
export { GRAFANA_VERSIONS } from './profiles.js';
export { type Sandbox, type SandboxOptions, startSandbox } from './server.js';
export type { StoredSource } from './state/rows.js';
