import { dirname, resolve } from 'node:path';
import { normalizeBaseUrl } from '../../grafana/base-url.js';
import { parseHeaders } from '../../grafana/gateway.js';
import type { AmgSettings, Config, Environment, WorkspaceValues } from '../../model/declared.js';
import { badOption } from '../../model/errors.js';
import { isPem, type TlsSettings } from '../../model/tls.js';
import type { RunOptions } from './options.js';
import type { WorkspaceSpec } from './selection.js';

/** Where a workspace is and how to sign in, with flags and variables merged in. */
export interface Address {
  url: string | undefined;
  /** A token or `user:password`. */
  auth: string | undefined;
  amg: AmgSettings | undefined;
  /** For a gateway. */
  headers: Record<string, string>;
  /** Its paths are absolute. */
  tls: TlsSettings;
  orgId: number | undefined;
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
  const ownEnv = envIsForIt ? env : {};
  const envHeaders = ownEnv.GRAFANA_HTTP_HEADERS?.trim();
  return {
    url,
    amg: amg && { ...amg, region: amg.region ?? defaultRegion(env) },
    auth: values.token ?? (ownEnv.GRAFANA_TOKEN || ownEnv.GRAFANA_AUTH || undefined),
    headers: values.headers ?? (envHeaders ? parseHeaders(envHeaders) : {}),
    tls: findTls(values, options, ownEnv, dirname(config?.path ?? '.')),
    orgId: values.orgId,
  };
}

/** A path from grafsync.yaml is relative to `configFolder`, and any other to the working directory. */
function findTls(values: WorkspaceValues, options: RunOptions, ownEnv: Environment, configFolder: string): TlsSettings {
  const { cwd = '.', env } = options;
  const givenCa = options.caCert ?? (values.caCert === undefined ? env.GRAFANA_CA_CERT : undefined);
  const caPath = givenCa ? resolve(cwd, givenCa) : values.caCert && resolve(configFolder, values.caCert);

  const pem = (name: string, value: string | undefined, folder: string) => ({
    name,
    value: value && (isPem(value) ? value : resolve(folder, value.trim())),
  });
  const client =
    values.clientCert === undefined
      ? {
          cert: pem('GRAFANA_TLS_CERT', ownEnv.GRAFANA_TLS_CERT, cwd),
          key: pem('GRAFANA_TLS_KEY', ownEnv.GRAFANA_TLS_KEY, cwd),
        }
      : {
          cert: pem('clientCert', values.clientCert, configFolder),
          key: pem('clientKey', values.clientKey, configFolder),
        };
  return { caPaths: caPath ? [caPath] : [], caSetting: "--ca-cert or the workspace's caCert", client };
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

/** The SDK itself reads only AWS_REGION and the profile. */
export function defaultRegion(env: Environment): string | undefined {
  return env.AWS_REGION || env.AWS_DEFAULT_REGION || undefined;
}
