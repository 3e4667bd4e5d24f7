/** What the page says beside the report. */
export interface HtmlOptions {
  /** When Grafana was read. */
  readAt?: Date | undefined;
  /** The git commit that it was compared with. */
  commit?: string | undefined;
  /** Makes a browser load the page again this often. */
  refreshSeconds?: number | undefined;
  /** The workspaces in which drift is only reported, and not repaired. */
  paused?: readonly string[] | undefined;
  /** Sentences to stand above all findings, such as that git cannot be reached. */
  banners?: readonly string[] | undefined;
}
