/** Each is looked up only when the plan needs it, and stays unknown if the server does not say. */
export interface ServerFacts {
  version?: [major: number, minor: number] | undefined;
  plugins?: ReadonlySet<string> | undefined;
  isAmg?: boolean | undefined;
  /** What was asked for in vain. */
  unanswered?: readonly { fact: string; why: string }[];
}

export function isAtLeast({ version }: ServerFacts, major: number, minor = 0): boolean {
  return version !== undefined && (version[0] - major || version[1] - minor) >= 0;
}
