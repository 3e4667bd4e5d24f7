import { earlierWorkspaces } from '../../load/rollout-order.js';
import type { Config } from '../../model/declared.js';

/** Each workspace with those straight before it. None stands before one that it waits for. */
export function stageOrder(config: Config | undefined): Map<string, string[]> {
  const earlier = earlierWorkspaces(config);
  return new Map(
    [...earlier]
      .toSorted(([, a], [, b]) => a.size - b.size)
      .map(([name, all]) => [name, [...all].filter((one) => ![...all].some((other) => earlier.get(other)?.has(one)))]),
  );
}
