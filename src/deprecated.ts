// Helpers of the two front ends that the first release exported. They stay for the programs that use them.
import { openHttp as ownOpenHttp } from './grafana/http.js';
import { writeNewFiles as ownWriteNewFiles } from './load/new-files.js';
import { toDiagnostic as ownToDiagnostic } from './model/errors.js';
import { fenced as ownFenced, safeLine as ownSafeLine, safeLines as ownSafeLines } from './report/safe-text.js';

/** @deprecated Use `connect` for Grafana, and an HTTP client of your own for anything else. */
export const openHttp = ownOpenHttp;

/** @deprecated Use `node:fs`. `exportWorkspace` writes its own files. */
export const writeNewFiles = ownWriteNewFiles;

/** @deprecated The commands give diagnostics, and a `GrafsyncError` has its `code` and `message`. */
export const toDiagnostic = ownToDiagnostic;

/** @deprecated What the `render…` functions give is safe to print as it is. */
export const safeLine = ownSafeLine;

/** @deprecated What the `render…` functions give is safe to print as it is. */
export const safeLines = ownSafeLines;

/** @deprecated Use `renderMarkdown`. */
export const fenced = ownFenced;
