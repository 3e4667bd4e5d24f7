// An entry with an orgId goes to the workspace of that organisation.
import type { Declared, DeletionValues, Environment, SourceFile } from '../../model/declared.js';
import { partsOf, plainValue } from '../../secrets/bindings.js';
import { everyVariableIn } from '../../secrets/template.js';
import type { Workspace } from './workspace.js';

type Item = Declared<Pick<DeletionValues, 'orgId'>>;

export interface Routing {
  env: Environment;
  configured: readonly Workspace[];
  filesOf(workspace: Workspace): Promise<SourceFile[]>;
  /** For a workspace without an orgId, whose token decides. Undefined if it cannot be asked. */
  askOrgId(): Promise<number | undefined>;
}

/**
 * The files without what is another organisation's. An item is left out only where a workspace of its organisation
 * does get it. Any other stays and is refused as `other-org`, so a wrong number prunes nothing.
 */
export async function forOwnOrganisation(workspace: Workspace, routing: Routing): Promise<SourceFile[]> {
  const files = await routing.filesOf(workspace);
  const orgIdOf = ({ values: { orgId }, each }: Item, { spec }: Workspace) =>
    typeof orgId === 'string' ? Number(plainValue(partsOf(orgId), { env: routing.env, vars: spec.vars, each })) : orgId;
  const configuredId = ({ spec }: Workspace) => spec.declared?.values.orgId;
  // What its own vars say of an organisation, they say of this workspace.
  const ownVars = Object.keys(workspace.spec.declared?.values.vars ?? {});
  const followsOwnVar = ({ values: { orgId } }: Item) =>
    typeof orgId === 'string' && everyVariableIn(partsOf(orgId)).some(({ name }) => ownVars.includes(name));

  const foreign = itemsIn(files).filter(
    (item) =>
      item.values.orgId !== undefined && orgIdOf(item, workspace) !== configuredId(workspace) && !followsOwnVar(item),
  );
  const taken = new Set<Item>();
  for (const other of routing.configured) {
    const orgId = configuredId(other);
    if (orgId === undefined) continue;
    const offered = foreign.filter((item) => orgIdOf(item, workspace) === orgId);
    if (offered.length === 0) continue;
    const its = itemsIn(await routing.filesOf(other)).filter((item) => orgIdOf(item, other) === orgId);
    const identities = new Set(its.map((item) => item.identity ?? item));
    for (const item of offered) if (identities.has(item.identity ?? item)) taken.add(item);
  }
  const own = taken.size > 0 ? (configuredId(workspace) ?? (await routing.askOrgId())) : undefined;
  if (own === undefined) return files;

  const stays = (item: Item) => !taken.has(item) || orgIdOf(item, workspace) === own;
  return files.map((file) => ({
    ...file,
    entries: file.entries.filter(stays),
    deletions: file.deletions.filter(stays),
  }));
}

function itemsIn(files: readonly SourceFile[]): Item[] {
  return files.flatMap(({ entries, deletions }): Item[] => [...entries, ...deletions]);
}
