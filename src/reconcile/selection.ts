import { dirname, resolve } from 'node:path';
import { normalizeBaseUrl } from '../grafana/base-url.js';
import type { AmgSettings, Config, Declared, WorkspaceValues } from '../model/declared.js';
import { GrafsyncError } from '../model/errors.js';
import type { RunOptions } from './options.js';

export interface WorkspaceSpec {
  name: string;
  /** Its part of grafsync.yaml. Undefined for the one workspace of a run without any. */
  declared: Declared<WorkspaceValues> | undefined;
  /** Whether grafsync.yaml has no other. */
  isOnly: boolean;
}

/** Where a workspace is and how to sign in, with flags and variables merged in. */
export interface Address {
  url: string | undefined;
  /** A token or `user:password`. */
  auth: string | undefined;
  amg: AmgSettings | undefined;
  /** Absolute. */
  caCert: string | undefined;
  orgId: number | undefined;
}

const badOption = (message: string) => new GrafsyncError('bad-option', message);

export function selectWorkspaces(config: Config | undefined, options: RunOptions): WorkspaceSpec[] {
  const configured = Object.entries(config?.values.workspaces ?? {});
  const all: WorkspaceSpec[] =
    config && configured.length > 0
      ? configured.map(([name, values]) => ({
          name,
          declared: { values, locate: (path = []) => config.locate(['workspaces', name, ...path]) },
          isOnly: configured.length === 1,
        }))
      : [{ name: 'default', declared: undefined, isOnly: true }];

  const patterns = (options.workspaces ?? []).map((glob) => ({ glob, pattern: globToRegExp(glob) }));
  const idle = patterns.find(({ pattern }) => !all.some(({ name }) => pattern.test(name)));
  if (idle) {
    const known =
      configured.length > 0 ? `Choose from: ${all.map(({ name }) => name).join(', ')}.` : 'No grafsync.yaml lists any.';
    throw new GrafsyncError('unknown-workspace', `No workspace matches "${idle.glob}". ${known}`);
  }
  const chosen = all.filter(({ name }) => patterns.length === 0 || patterns.some(({ pattern }) => pattern.test(name)));
  if (chosen.length > 1 && (options.url ?? options.amgWorkspace) !== undefined) {
    throw badOption(
      `${options.url === undefined ? '--amg-workspace' : '--url'} is for one workspace, but grafsync.yaml has several. Choose with --workspace.`,
    );
  }
  return chosen;
}

function globToRegExp(glob: string): RegExp {
  const source = glob
    .replace(/\*+/g, '*')
    .replace(/\{([\w.,-]*)\}|\[([\w-]+)\]|[^\w-]/g, (token: string, choices?: string, range?: string) => {
      if (choices !== undefined) return `(?:${choices.replaceAll('.', '\\.').replaceAll(',', '|')})`;
      if (range !== undefined) return token;
      return token === '*' ? '.*' : token === '?' ? '.' : `\\${token}`;
    });
  try {
    return new RegExp(`^${source}$`);
  } catch {
    throw badOption(`--workspace "${glob}" is not a valid glob.`);
  }
}

/** `values` has its references expanded. A credential is given only to the workspace that it is known to be for. */
export function findAddress(
  spec: WorkspaceSpec,
  values: WorkspaceValues,
  options: RunOptions,
  config: Config | undefined,
): Address {
  const { env } = options;
  const amg = amgFromFlags(options, values.amg) ?? values.amg;
  if (options.url !== undefined && values.url !== undefined && !amg && !isSameUrl(options.url, values.url)) {
    throw badOption(
      `The workspace "${spec.name}" has its own url in grafsync.yaml, and its credential goes nowhere else. Drop --url.`,
    );
  }
  // An `amg` workspace of grafsync.yaml says where it is, whatever GRAFANA_URL was set for.
  const envUrl = env.GRAFANA_URL || undefined;
  const url = options.url ?? values.url ?? (spec.isOnly && !values.amg ? envUrl : undefined);

  const envIsForIt =
    !spec.declared || (envUrl === undefined ? spec.isOnly : url !== undefined && isSameUrl(url, envUrl));
  const caCert = options.caCert ?? (values.caCert === undefined ? env.GRAFANA_CA_CERT || undefined : undefined);
  return {
    url,
    amg,
    auth: values.token ?? (envIsForIt ? env.GRAFANA_TOKEN || env.GRAFANA_AUTH || undefined : undefined),
    caCert: caCert
      ? resolve(options.cwd ?? '.', caCert)
      : values.caCert && resolve(dirname(config?.path ?? '.'), values.caCert),
    orgId: values.orgId,
  };
}

function isSameUrl(a: string, b: string): boolean {
  return normalizeBaseUrl(a) === normalizeBaseUrl(b);
}

function amgFromFlags({ amgWorkspace, amgServiceAccount, amgRegion }: RunOptions, configured: AmgSettings | undefined) {
  if ((amgWorkspace ?? amgServiceAccount ?? amgRegion) === undefined) return undefined;
  const workspaceId = amgWorkspace ?? configured?.workspaceId;
  const serviceAccount = amgServiceAccount ?? configured?.serviceAccount;
  if (!workspaceId || !serviceAccount) throw badOption('Give both --amg-workspace and --amg-service-account.');
  if (amgWorkspace !== undefined && !/^g-[\da-f]{10}$/.test(amgWorkspace)) {
    throw badOption('--amg-workspace takes the id of the workspace, such as g-0123456789.');
  }
  return { workspaceId, serviceAccount, region: amgRegion ?? configured?.region };
}
