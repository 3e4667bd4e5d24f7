import type { WorkspaceValues } from '../../model/declared.js';
import { forEachLeaf, type Json, omitKeys } from '../../model/json.js';
import { Declarations } from '../../reconcile/fleet/declarations.js';
import type { Fleet } from '../../reconcile/fleet/fleet.js';
import { variablesNeeded } from '../../reconcile/fleet/variables-needed.js';
import type { Workspace } from '../../reconcile/fleet/workspace.js';
import { partsOf } from '../../secrets/bindings.js';
import { FINGERPRINT_KEY_VARIABLE } from '../../secrets/fingerprint.js';
import type { Lookup, Part } from '../../secrets/template.js';
import type { Variable } from './pipeline.js';

export type Need = Omit<Variable, 'storedAs'>;

export interface Needs {
  variables: Need[];
  usesAws: boolean;
}

interface WorkspaceNeeds {
  /** For plan and drift, which skip the data sources' secrets. */
  reading: Needs;
  applying: Needs;
  caveats: string[];
}

type Source = Lookup['source'];

const plain = (name: string, isOptional = false): Need => ({ name, isSecret: false, isOptional });
const secret = (name: string, isOptional = false): Need => ({ name, isSecret: true, isOptional });
const isAws = (source: Source) => source === 'secretsmanager' || source === 'ssm';

/** By workspace. What is wrong with the files goes to the fleet's diagnostics. */
export async function needsOfFleet(fleet: Fleet): Promise<Map<string, WorkspaceNeeds>> {
  const declarations = new Declarations(fleet, { env: {} });
  const needs = new Map<string, WorkspaceNeeds>();
  for (const workspace of fleet.workspaces) needs.set(workspace.name, await needsOf(workspace, fleet, declarations));
  return needs;
}

async function needsOf(workspace: Workspace, fleet: Fleet, declarations: Declarations): Promise<WorkspaceNeeds> {
  const { files, diagnostics } = await declarations.unexpanded(workspace);
  workspace.report(diagnostics);
  const settings = workspace.spec.declared?.values ?? {};
  const entries = files.flatMap((file) => file.entries.map(({ values }) => values));
  const toConnect = sourcesIn(omitKeys(settings, ['vars']));
  const toApply = [...toConnect, ...sourcesIn(entries)];

  const referred = await variablesNeeded(workspace, fleet, declarations);
  const unnamed = referred.filter(({ name }) => name.includes('$'));
  const named = referred.filter((need) => !unnamed.includes(need));
  const signIn = signInVariables(settings, workspace.spec.isOnly);
  const secrets = entries.flatMap(({ secureJsonData = {} }) => Object.values(secureJsonData));
  const fingerprintKey = secrets.every(isVersionedByAws) ? [] : [secret(FINGERPRINT_KEY_VARIABLE, true)];
  const caveats = [
    toApply.includes('file') && 'A file under $__file{} that is not in git needs a step of your own that writes it.',
    settings.aws?.profile !== undefined &&
      `${workspace.name} has aws.profile, and a job has no profiles. Use aws.roleArn, or add a step that writes one.`,
    !workspace.spec.isOnly &&
      signIn.length > 0 &&
      `${workspace.name} lacks a url or a token. GRAFANA_URL and GRAFANA_TOKEN serve one workspace only, so give it its own.`,
    ...unnamed.map(({ name }) => `No job gets \${${name}}, whose name depends on the environment. Build it from vars.`),
  ];
  return {
    reading: {
      variables: [
        ...signIn,
        ...vaultVariables(toConnect),
        ...named.filter((need) => need.isForConnection || !need.isSecret),
      ],
      usesAws: settings.amg !== undefined || toConnect.some(isAws),
    },
    applying: {
      variables: [...signIn, ...vaultVariables(toApply), ...named, ...fingerprintKey],
      usesAws: (settings.amg ?? settings.aws) !== undefined || toApply.some(isAws),
    },
    caveats: caveats.filter((caveat) => caveat !== false),
  };
}

/** Beside other workspaces, GRAFANA_TOKEN goes only to the one that GRAFANA_URL names. */
function signInVariables({ url, token, amg }: WorkspaceValues, isOnly: boolean): Need[] {
  if (amg) return [];
  const needsUrl = url === undefined || (token === undefined && !isOnly);
  return [...(needsUrl ? [plain('GRAFANA_URL')] : []), ...(token === undefined ? [secret('GRAFANA_TOKEN')] : [])];
}

function vaultVariables(sources: readonly Source[]): Need[] {
  return sources.includes('vault') ? [plain('VAULT_ADDR'), plain('VAULT_NAMESPACE', true), secret('VAULT_TOKEN')] : [];
}

/** Such a secret is tracked without a key. */
function isVersionedByAws(text: string): boolean {
  const references = partsOf(text).filter((part) => part.kind !== 'text');
  return references.length > 0 && references.every((part) => part.kind === 'lookup' && isAws(part.source));
}

function sourcesIn(values: Json): Source[] {
  const sources = new Set<Source>();
  const visit = (part: Part): void => {
    if (part.kind === 'lookup') sources.add(part.source);
    else if (part.kind === 'variable') part.fallback?.forEach(visit);
  };
  forEachLeaf(values, (leaf) => {
    if (typeof leaf === 'string' && leaf.includes('$__')) partsOf(leaf).forEach(visit);
  });
  return [...sources];
}
