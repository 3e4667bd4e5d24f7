// Helpers of the two front ends that the first release exported. They stay for the programs that use them.
import * as http from './grafana/http.js';
import * as newFiles from './load/new-files.js';
import * as errors from './model/errors.js';
import * as safeText from './report/safe-text.js';

/** @deprecated Use `connect` for Grafana, and an HTTP client of your own for anything else. */
export const openHttp: typeof http.openHttp = http.openHttp;

/** @deprecated Use `node:fs`. `exportWorkspace` writes its own files. */
export const writeNewFiles: typeof newFiles.writeNewFiles = newFiles.writeNewFiles;

/** @deprecated The commands give diagnostics, and a `GrafsyncError` has its `code` and `message`. */
export const toDiagnostic: typeof errors.toDiagnostic = errors.toDiagnostic;

/** @deprecated What the `render…` functions give is safe to print as it is. */
export const safeLine: typeof safeText.safeLine = safeText.safeLine;

/** @deprecated What the `render…` functions give is safe to print as it is. */
export const safeLines: typeof safeText.safeLines = safeText.safeLines;

/** @deprecated Use `renderMarkdown`. */
export const fenced: typeof safeText.fenced = safeText.fenced;
