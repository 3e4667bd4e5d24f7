import { stageOrder } from '../cli/init/stage-order.js';
import { loadConfig } from '../load/config.js';
import { type Diagnostic, warning } from '../model/diagnostic.js';
import { isJsonObject, parseJson } from '../model/json.js';
import type { Inputs } from './inputs.js';

/** A workspace that the apply workflow does not know would plan well, and never be applied. */
export async function checkStages({ stages, options }: Inputs): Promise<Diagnostic[]> {
  if (stages === undefined) return [];
  const { config } = await loadConfig(options.cwd, options.config);
  // The plan says what is wrong with the file.
  if (!config) return [];
  const known = parseJson(stages);
  if (isJsonObject(known) && describe(Object.entries(known)) === describe([...stageOrder(config)])) return [];
  const message =
    'The workflows were written for other workspaces, or another order, than grafsync.yaml has, so a merge will not apply this plan as shown. Run "grafsync init --ci github", and commit what it writes.';
  return [warning('bad-option', message, config.locate(['workspaces']))];
}

function describe(order: [string, unknown][]): string {
  return order
    .map(([name, before]) => `${name} ${[before].flat().map(String).toSorted().join(' ')}`)
    .toSorted()
    .join('\n');
}
