/** What `pull` wrote or, in a dry run, would write. What it left is among the diagnostics. */
export interface Pulled {
  dryRun: boolean;
  sources: PulledSource[];
  files: PulledFile[];
}

export interface PulledSource {
  uid: string;
  name: string;
  file: string;
  action: 'edit' | 'export';
  /** Of an edit, such as `jsonData.timeout`. `override` is the key under `overrides` where it went. */
  fields: { field: string; override?: string | undefined }[];
  /** Of an edit: it may let someone see or do more than git did. No plan will say so, since Grafana has it already. */
  widensAccess?: boolean;
  /** Of an export: what stands in for its secrets. */
  references: string[];
}

export interface PulledFile {
  file: string;
  created: boolean;
  /** The hunks of a unified diff, without context, and with secrets masked. */
  diff: string;
}
