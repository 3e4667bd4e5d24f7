import type { Diagnostic } from '../../model/diagnostic.js';
import { withFleet } from '../../reconcile/fleet/fleet.js';
import { type Need, type Needs, needsOfFleet } from './needs.js';
import type { CiSystem, JobNeeds, Jobs, Stage } from './pipeline.js';
import { stageOrder } from './stage-order.js';
import { isGivenByRunner, stageNamer, storedNames } from './stored-names.js';

/** The environment of a repository that lists no workspaces. */
const ONLY_STAGE = 'grafana';

/** It reads the files alone: the same repository gives the same pipeline, whatever variables are set here. */
export async function readPipeline(
  place: { cwd: string; config?: string | undefined },
  system: CiSystem,
): Promise<{ pipeline?: Jobs; errors?: Diagnostic[] }> {
  const { result, diagnostics } = await withFleet({ ...place, env: {} }, async (fleet) => ({
    order: stageOrder(fleet.config),
    workspaces: await needsOfFleet(fleet),
  }));
  // An unread file could hide a variable. A folder that is not there yet holds none.
  const errors = diagnostics.filter(({ severity, code }) => severity === 'error' && code !== 'path-not-found');
  if (!result || errors.length > 0) return { errors };

  const { order, workspaces } = result;
  const all = [...workspaces.values()];
  const jobOf = jobMaker(
    system,
    all.flatMap(({ reading, applying }) => [...reading.variables, ...applying.variables]),
  );
  const namesOf = stageNamer(system, [...order.keys()]);
  const stages = new Map<string, Stage>();
  for (const [name, before] of order) {
    const needs = workspaces.get(name)?.applying;
    const after = before.flatMap((earlier) => stages.get(earlier) ?? []);
    stages.set(name, {
      ...jobOf(needs ? [needs] : []),
      workspace: name,
      ...namesOf(name),
      after,
    });
  }
  if (stages.size === 0) {
    stages.set(ONLY_STAGE, {
      ...jobOf(all.map(({ applying }) => applying)),
      workspace: undefined,
      environment: ONLY_STAGE,
      id: ONLY_STAGE,
      after: [],
    });
  }
  const caveats = [...new Set(all.flatMap((needs) => needs.caveats))];
  return {
    pipeline: { reading: jobOf(all.map(({ reading }) => reading)), stages: [...stages.values()], caveats },
  };
}

/** A variable has one stored name in all jobs, and is a secret in all if it is in one. */
function jobMaker(system: CiSystem, all: readonly Need[]) {
  const secrets = new Set(all.flatMap(({ name, isSecret }) => (isSecret ? [name] : [])));
  const names = storedNames(
    system,
    all.map(({ name }) => name).filter((name) => !isGivenByRunner(system, name)),
  );
  return (parts: readonly Needs[]): JobNeeds => {
    const needs = parts.flatMap(({ variables }) => variables);
    const variables = [...names].flatMap(([name, storedAs]) => {
      const uses = needs.filter((need) => need.name === name);
      const isOptional = uses.every((use) => use.isOptional);
      return uses.length > 0 ? [{ name, storedAs, isSecret: secrets.has(name), isOptional }] : [];
    });
    return { variables, usesAws: parts.some(({ usesAws }) => usesAws) };
  };
}
