export { apply } from './commands/apply.js';
export { check } from './commands/check.js';
export { convert } from './commands/convert.js';
export { doctor, type DoctorOptions } from './commands/doctor.js';
export { drift } from './commands/drift.js';
export { type ExportedFile, exportWorkspace } from './commands/export.js';
export { get } from './commands/get.js';
export { list } from './commands/list.js';
export type { SourceSelector } from './reconcile/observe/find-source.js';
export { plan } from './commands/plan.js';
export { proxy } from './commands/proxy.js';
export { pull, type PullOptions } from './commands/pull.js';
export { query, type QueryOptions } from './commands/query.js';
export { usage } from './commands/usage.js';
export { validate } from './commands/validate.js';
export { watch } from './commands/watch.js';
export type { WatchOptions } from './reconcile/watch/options.js';
export { workspaces } from './commands/workspaces.js';
export type {
  ApplyOptions,
  DriftOptions,
  ExportOptions,
  PlanOptions,
  RunOptions,
  SourceOptions,
} from './reconcile/fleet/options.js';

export type { GrafanaClient } from './grafana/client.js';
export { type ClientOptions, connect } from './grafana/connect.js';
export { GrafanaError } from './grafana/failures.js';
export type { Health } from './grafana/health.js';
export type { ProxyOptions } from './grafana/proxy.js';
export type { LegacyQueryResult, LegacySeries, LegacyTable, QueryRequest } from './grafana/query.js';

export { renderAnnotations } from './report/annotations.js';
export { renderDiagnosis, renderDiagnosisMarkdown } from './report/diagnosis.js';
export { renderDiagnostics } from './report/diagnostics.js';
export { exitCodeOf } from './report/exit-code.js';
export { renderFrames } from './report/frames.js';
export type { HtmlOptions } from './report/html/options.js';
export { HTML_CONTENT_SECURITY_POLICY, renderHtml } from './report/html/page.js';
export { renderSourceList, renderUsage, renderWorkspaceList } from './report/inspections.js';
export { renderMarkdown } from './report/markdown.js';
export { renderMetrics, renderWatchMetrics } from './report/metrics.js';
export type { Paint } from './report/paint.js';
export { renderPull } from './report/pull.js';
export { renderJson } from './report/safe-text.js';
export { renderText } from './report/text.js';

export type { Correlation, DataSource, DataSourceInput, DataSourceSummary } from './model/data-source.js';
export type { Diagnosis, Finding, FindingStatus } from './model/diagnosis.js';
export type { Diagnostic } from './model/diagnostic.js';
export { GrafsyncError } from './model/errors.js';
export type { RunEvent } from './model/events.js';
export type { DataField, DataFrame, QueryResult } from './model/frames.js';
export type { Inspection, ListedSource, SourceUsage, WorkspaceInfo } from './model/inspection.js';
export type { Json, JsonObject } from './model/json.js';
export type { Pulled, PulledFile, PulledSource } from './model/pulled.js';
export type {
  Action,
  Change,
  CheckResult,
  PatchOperation,
  Report,
  SourceName,
  Summary,
  Usage,
  WorkspaceReport,
} from './model/report.js';
export { Secret } from './model/secret.js';
export type { WatchStatus } from './model/watch.js';

export * from './deprecated.js';
