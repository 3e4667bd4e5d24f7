import { describePosition, type Diagnostic } from '../../model/diagnostic.js';

/** Takes each workspace's findings. One that all of them make about the same line comes to belong to none. */
export function joinFindings(byWorkspace: readonly (readonly Diagnostic[])[]): Diagnostic[] {
  const keyOf = (found: Diagnostic) => `${describePosition(found)} ${found.code} ${found.message}`;
  const finders = new Map<string, number>();
  for (const findings of byWorkspace) {
    for (const key of new Set(findings.map(keyOf))) finders.set(key, (finders.get(key) ?? 0) + 1);
  }
  return byWorkspace.flat().map((found) => {
    const { workspace: _, ...shared } = found;
    const isShared =
      found.file !== undefined && found.uid === undefined && finders.get(keyOf(found)) === byWorkspace.length;
    return isShared ? shared : found;
  });
}
