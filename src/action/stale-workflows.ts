import { variablesByJob } from '../cli/init/github-workflows.js';
import { readPipeline } from '../cli/init/read-pipeline.js';
import { stageOrder } from '../cli/init/stage-order.js';
import { loadConfig } from '../load/config.js';
import { type Diagnostic, warning } from '../model/diagnostic.js';
import { badOption } from '../model/errors.js';
import { isJsonObject, parseJson } from '../model/json.js';
import type { Inputs } from './inputs.js';

const ADVICE = 'Run "grafsync init --ci github", and commit what it writes.';

/** Warns where the repository has outgrown what init wrote for it. */
export async function checkWorkflows(inputs: Inputs): Promise<Diagnostic[]> {
  return [...(await checkStages(inputs)), ...(await checkVariables(inputs))];
}

/** A workspace that the apply workflow does not know would plan well, and never be applied. */
async function checkStages({ stages, options }: Inputs): Promise<Diagnostic[]> {
  if (stages === undefined) return [];
  const { config } = await loadConfig(options.cwd, options.config);
  // The plan says what is wrong with the file.
  if (!config) return [];
  const known = parseJson(stages);
  if (isJsonObject(known) && describe(Object.entries(known)) === describe([...stageOrder(config)])) return [];
  const message = `The workflows were written for other workspaces, or another order, than grafsync.yaml has, so a merge will not apply this plan as shown. ${ADVICE}`;
  return [warning('stale-workflow', message, config.locate(['workspaces']))];
}

/** The plan itself would not notice one that has a default, or that only a secret refers to. */
async function checkVariables({ variables, options: { cwd, config } }: Inputs): Promise<Diagnostic[]> {
  if (variables === undefined) return [];
  const passed = parseJson(variables);
  if (!isJsonObject(passed)) throw badOption('The input "variables" takes a JSON object, with a list for each job.');
  const { pipeline } = await readPipeline({ cwd, config }, 'github');
  if (!pipeline) return [];
  const lacking = Object.entries(variablesByJob(pipeline)).flatMap(([job, names]) => {
    const known = passed[job];
    // A job that is missing altogether is a matter of the stages.
    return Array.isArray(known) ? names.filter((name) => !known.includes(name)) : [];
  });
  if (lacking.length === 0) return [];
  const message = `The workflows do not pass ${[...new Set(lacking)].toSorted().join(', ')} to every job that needs it, so apply would write a default or fail, whatever is set on GitHub. ${ADVICE}`;
  return [warning('stale-workflow', message)];
}

function describe(order: [string, unknown][]): string {
  return order
    .map(([name, before]) => `${name} ${[before].flat().map(String).toSorted().join(' ')}`)
    .toSorted()
    .join('\n');
}
