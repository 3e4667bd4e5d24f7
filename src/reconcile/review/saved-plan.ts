import { randomBytes } from 'node:crypto';
import { readFile, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { SAVED_PLAN_KIND } from '../../load/other-formats.js';
import type { Code } from '../../model/codes.js';
import { describeFileProblem, GrafsyncError } from '../../model/errors.js';
import { type Json, listAt, numberAt, objectAt, parseJson, textAt, valueAt } from '../../model/json.js';
import type { Report } from '../../model/report.js';
import { SOLE_WORKSPACE } from '../../model/sole-workspace.js';
import type { ApplyOptions, PlanOptions, RuleOptions } from '../fleet/options.js';
import type { Planned } from '../observe/planning.js';
import { type Seal, sealPlan } from './seal.js';

const FORMAT_VERSION = 2;

const TEXT_OPTIONS = ['config', 'url', 'caCert', 'amgWorkspace', 'amgServiceAccount', 'amgRegion', 'owner'] as const;
const SWITCHES = ['prune', 'takeOver', 'allowEmpty', 'allowInUse'] as const;

export interface SavedPlan {
  formatVersion: number;
  options: Partial<RuleOptions>;
  salt: string;
  seals: Seal[];
  /** The workspaces that were blocked or failed, and so have no seal. */
  omitted: string[];
}

export function newSalt(): string {
  return randomBytes(16).toString('hex');
}

/** Saves the options and a seal per workspace. Apply plans again; the report is there for people to read. */
export async function savePlan(
  file: string,
  options: PlanOptions,
  plans: readonly Planned[],
  report: Report,
): Promise<void> {
  const salt = newSalt();
  const remembered = [...TEXT_OPTIONS, ...SWITCHES, 'maxDeletes', 'paths', 'target'] as const;
  const document = {
    kind: SAVED_PLAN_KIND,
    formatVersion: FORMAT_VERSION,
    options: Object.fromEntries(remembered.map((key) => [key, options[key]])),
    salt,
    seals: plans.map((planned) => sealPlan(planned, salt)),
    report,
  };
  await writeFile(resolve(options.cwd ?? '.', file), `${JSON.stringify(document, null, 2)}\n`).catch(
    (cause: unknown) => {
      throw new GrafsyncError('unwritable-file', `Cannot save the plan: ${describeFileProblem(cause)}.`, { file });
    },
  );
}

/** Removes an older plan, so that a later step cannot take it for the one just made. Any other file is refused. */
export async function makeRoomForPlan(file: string, cwd: string | undefined): Promise<void> {
  const path = resolve(cwd ?? '.', file);
  const refuse = (code: Code, why: string) => new GrafsyncError(code, `Cannot save the plan: ${why}.`, { file });
  if (!(await stat(dirname(path)).catch(() => undefined))) throw refuse('unwritable-file', 'its folder does not exist');
  const existing = await stat(path).catch(() => undefined);
  if (!existing?.isFile() || existing.size === 0) return;
  if (!(await readFile(path, 'utf8').catch(() => '')).includes(`"kind": "${SAVED_PLAN_KIND}"`)) {
    throw refuse('file-exists', 'this file is not a saved plan, and would be lost. Give --out another name');
  }
  await rm(path).catch((cause: unknown) => {
    throw refuse('unwritable-file', describeFileProblem(cause));
  });
}

export async function readSavedPlan(file: string, cwd: string | undefined): Promise<SavedPlan> {
  const unusable = (why: string) => new GrafsyncError('bad-saved-plan', why, { file });
  const text = await readFile(resolve(cwd ?? '.', file), 'utf8').catch((cause: unknown) => {
    throw unusable(`Cannot read the saved plan: ${describeFileProblem(cause)}.`);
  });
  const json = parseJson(text);
  const version = numberAt(json, 'formatVersion');
  if (textAt(json, 'kind') === SAVED_PLAN_KIND && version !== undefined && version > FORMAT_VERSION) {
    throw unusable('A later release of grafsync saved this plan. Upgrade, or plan again.');
  }
  const seals = listAt(json, 'seals').map(readSeal);
  if (textAt(json, 'kind') !== SAVED_PLAN_KIND || (version !== 1 && version !== FORMAT_VERSION) || seals.length === 0) {
    throw unusable('This is not a complete saved plan. Make one with "grafsync plan --out FILE".');
  }

  const saved = objectAt(json, 'options');
  const targets = [valueAt(saved, 'target') ?? []].flat().map((glob) => textAt(glob));
  const options: Partial<RuleOptions> = {
    maxDeletes: numberAt(saved, 'maxDeletes'),
    target: targets.length > 0 ? targets : undefined,
    paths: listAt(saved, 'paths').map((path) => textAt(path)),
  };
  for (const key of TEXT_OPTIONS) options[key] = textAt(saved, key) || undefined;
  for (const key of SWITCHES) options[key] = Object.hasOwn(saved, key) ? valueAt(saved, key) === true : undefined;
  const planned = listAt(json, 'report', 'workspaces').map((workspace) => textAt(workspace, 'name'));
  const omitted = planned.filter((name) => !seals.some((seal) => seal.name === name));
  return { formatVersion: version, options, salt: textAt(json, 'salt'), seals, omitted };
}

function readSeal(json: Json): Seal {
  const digests = (key: string) =>
    listAt(json, key).map((pair): [string, string] => [textAt(pair, 0), textAt(pair, 1)]);
  return {
    name: textAt(json, 'name'),
    url: textAt(json, 'url'),
    orgId: numberAt(json, 'orgId') ?? 0,
    rules: objectAt(json, 'rules'),
    desired: digests('desired'),
    live: digests('live'),
    unresolved: listAt(json, 'unresolved').map((label) => textAt(label)),
    // Format 1 hashed only the masked values, under other keys.
    wholeDesired: textAt(json, 'wholeDesired') || textAt(json, 'maskedDesired'),
    wholeLive: textAt(json, 'wholeLive') || textAt(json, 'maskedLive'),
  };
}

/** The saved options fill in those that are not given. One that is given and differs makes the plan stale. */
export function withSavedOptions(given: ApplyOptions, saved: SavedPlan): ApplyOptions {
  const stated = Object.entries(given).filter(
    ([, value]) => value !== undefined && !(Array.isArray(value) && value.length === 0),
  );
  // A URL in the environment says where the credential beside it belongs.
  const url =
    given.env.GRAFANA_URL && !saved.options.amgWorkspace && saved.seals[0]?.name === SOLE_WORKSPACE
      ? undefined
      : saved.options.url;
  return {
    ...saved.options,
    url,
    workspaces: given.workspace?.length ? [] : saved.seals.map(({ name }) => name),
    ...Object.fromEntries(stated),
    env: given.env,
  };
}
