import type { Diagnostic } from './diagnostic.js';
import type { Usage } from './report.js';

/** The answer of a command that only looks, per workspace. A workspace that failed is left out. */
export interface Inspection<Result> {
  formatVersion: 1;
  workspaces: ({ name: string } & Result)[];
  diagnostics: Diagnostic[];
}

export interface ListedSource {
  id: number;
  uid: string;
  name: string;
  type: string;
  url: string;
  owner: string | null;
  isDefault: boolean;
  readOnly: boolean;
}

export interface SourceUsage extends Usage {
  uid: string;
  name: string;
  type: string;
}

export interface WorkspaceInfo {
  name: string;
  /** As written in grafsync.yaml, references and all. */
  url?: string;
  amgWorkspace?: string;
  region?: string;
  orgId?: number;
}
