import { describePosition, type Diagnostic } from '../../model/diagnostic.js';

/** Gives each finding the name of its workspace. One that all of them make about the same line is left as it is. */
export function joinFindings(byWorkspace: readonly [name: string, findings: readonly Diagnostic[]][]): Diagnostic[] {
  const keyOf = (found: Diagnostic) => `${describePosition(found)} ${found.code} ${found.message}`;
  const finders = new Map<string, number>();
  for (const [, findings] of byWorkspace) {
    for (const key of new Set(findings.map(keyOf))) finders.set(key, (finders.get(key) ?? 0) + 1);
  }
  return byWorkspace.flatMap(([workspace, findings]) =>
    findings.map((found) => {
      const isShared =
        found.file !== undefined && found.uid === undefined && finders.get(keyOf(found)) === byWorkspace.length;
      return isShared ? found : { ...found, workspace };
    }),
  );
}
