export { apply } from './reconcile/commands/apply.js';
export { check } from './reconcile/commands/check.js';
export { convert } from './reconcile/commands/convert.js';
export { drift } from './reconcile/commands/drift.js';
export { type ExportedFile, exportWorkspace } from './reconcile/commands/export.js';
export { get, list, proxy, query, type QueryOptions, usage, workspaces } from './reconcile/commands/inspect.js';
export type { SourceSelector } from './reconcile/commands/inspecting.js';
export { plan } from './reconcile/commands/plan.js';
export { validate } from './reconcile/commands/validate.js';
export { writeNewFiles } from './reconcile/new-files.js';
export type {
  ApplyOptions,
  DriftOptions,
  ExportOptions,
  PlanOptions,
  RunOptions,
  SourceOptions,
} from './reconcile/options.js';

export type { GrafanaClient } from './grafana/client.js';
export { type ClientOptions, connect } from './grafana/connect.js';
export { GrafanaError } from './grafana/failures.js';
export type { Health } from './grafana/health.js';
export { openHttp } from './grafana/http.js';
export type { ProxyOptions } from './grafana/proxy.js';
export type { LegacyQueryResult, LegacySeries, QueryRequest } from './grafana/query.js';

export { renderAnnotations } from './report/annotations.js';
export { renderDiagnostics } from './report/diagnostics.js';
export { exitCodeOf } from './report/exit-code.js';
export { renderFrames } from './report/frames.js';
export { renderSourceList, renderUsage, renderWorkspaceList } from './report/inspections.js';
export { renderMarkdown } from './report/markdown.js';
export { renderMetrics } from './report/metrics.js';
export type { Paint } from './report/paint.js';
export { fenced, renderJson, safeLine, safeLines } from './report/safe-text.js';
export { renderText } from './report/text.js';

export type { Correlation, DataSource, DataSourceInput, DataSourceSummary } from './model/data-source.js';
export type { Diagnostic } from './model/diagnostic.js';
export { GrafsyncError, toDiagnostic } from './model/errors.js';
export type { RunEvent } from './model/events.js';
export type { DataField, DataFrame, QueryResult } from './model/frames.js';
export type { Inspection, ListedSource, SourceUsage, WorkspaceInfo } from './model/inspection.js';
export type { Json, JsonObject } from './model/json.js';
export type {
  Action,
  Change,
  CheckResult,
  PatchOperation,
  Report,
  Summary,
  Usage,
  WorkspaceReport,
} from './model/report.js';
export { Secret } from './model/secret.js';
