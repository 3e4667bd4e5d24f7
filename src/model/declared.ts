import type { Position } from './diagnostic.js';
import type { Json, JsonObject, Path } from './json.js';
import type { LoopItem } from './loops.js';

export type Environment = Readonly<Record<string, string | undefined>>;

/** Plain text, or a list for `forEach`. A blank one is null, and an error wherever it is used. */
export type Vars = Record<string, string | Json[] | null>;

/** Values as they stand in a file: well-formed, but with their references not yet expanded. */
export interface Declared<Values> {
  values: Values;
  /** Where the key at `path` stands, or the nearest thing around it. Without a path, the item itself. */
  locate(path?: Path): Position;
  nearMisses?: readonly NearMiss[];
  /** The item of the loop that made it. */
  each?: LoopItem;
  /** The same in every workspace that has it. An item without one is the same object in them all. */
  identity?: string;
}

/** A key that is not read, and the path of the one that it was likely meant as. */
export interface NearMiss {
  meant: Path;
  position: Position;
}

/** A boolean or number, or text with a `$` reference that must expand to one. */
type OrReference<Value> = Value | string;

/** The keys of an entry for what has routes of its own. plan/attachments/table.ts has a row for each. */
export const ATTACHMENT_KEYS = ['correlations', 'permissions', 'labelRules', 'caching'] as const;

export type AttachmentKey = (typeof ATTACHMENT_KEYS)[number];

export function isAttachmentKey(key: unknown): key is AttachmentKey {
  return ATTACHMENT_KEYS.some((known) => known === key);
}

/** The attachments that decide who may see what. */
export function isAccessKey(key: unknown): boolean {
  return key === 'permissions' || key === 'labelRules';
}

/** Nulls, and keys that Grafana ignores, are gone. */
export type EntryValues = Partial<Record<AttachmentKey, Json>> & {
  name: string;
  type: string;
  uid?: string;
  orgId?: OrReference<number>;
  access?: string;
  url?: string;
  user?: string;
  database?: string;
  basicAuth?: OrReference<boolean>;
  basicAuthUser?: string;
  withCredentials?: OrReference<boolean>;
  isDefault?: OrReference<boolean>;
  jsonData?: JsonObject;
  secureJsonData?: Record<string, string>;
  /** Dotted paths, such as `url` or `jsonData.maxOpenConns`. */
  ignore?: string[];
  protect?: OrReference<boolean>;
  checks?: Check[];
  /** Codes. */
  ignoreWarnings?: string[];
};

/** The order in which an item's keys are written and shown. */
export const KEY_ORDER = [
  'name',
  'uid',
  'type',
  'orgId',
  'access',
  'url',
  'user',
  'database',
  'basicAuth',
  'basicAuthUser',
  'withCredentials',
  'isDefault',
  'jsonData',
  'secureJsonData',
  ...ATTACHMENT_KEYS,
  'ignore',
  'protect',
  'checks',
  'ignoreWarnings',
  'allowInUse',
];

export type Check = { query: JsonObject; minRows?: number } | { proxy: string };

/** An item of `deleteDatasources`. It has a name, a uid or both. */
export type DeletionValues = {
  name?: string;
  uid?: string;
  orgId?: OrReference<number>;
  allowInUse?: OrReference<boolean>;
};

/** Stands for the file of entries that a program gave. A line is then an entry's place in their list, from 1. */
export const IN_MEMORY = '<datasources>';

export interface SourceFile {
  /** Absolute. */
  path: string;
  entries: Declared<EntryValues>[];
  deletions: Declared<DeletionValues>[];
}

export type AmgSettings = { workspaceId: string; region?: string; serviceAccount: string };

/** With both, the profile assumes the role. With neither, the SDK's default chain decides. */
export type AwsSettings = { roleArn?: string; profile?: string; externalId?: string };

/** Without a version, any will do. */
export type PluginValues = { id: string; version?: string };

export type WorkspaceValues = {
  url?: string;
  /** A token or `user:password`, normally as a reference. */
  token?: string;
  /** The path of a PEM file, relative to grafsync.yaml. */
  caCert?: string;
  orgId?: number;
  amg?: AmgSettings;
  aws?: AwsSettings;
  /** For a gateway. */
  headers?: Record<string, string>;
  /** Each a path relative to grafsync.yaml, or PEM text. */
  clientCert?: string;
  clientKey?: string;
  vars?: Vars;
  /** In place of the common one. */
  prune?: boolean;
  /** Names or globs of the workspaces that an apply must have finished first. */
  after?: string[];
  /** `watch` only reports there. */
  paused?: boolean;
  /** Beside the common ones. */
  plugins?: PluginValues[];
  sources?: string[];
};

export type ConfigValues = {
  owner?: string;
  prune?: boolean;
  /** Names, uids or globs of unmanaged sources that are only counted. */
  ignoreUnmanaged?: string[];
  /** Codes. */
  ignoreWarnings?: string[];
  sources?: string[];
  /** For all workspaces. A workspace's own beat them. */
  vars?: Vars;
  plugins?: PluginValues[];
  workspaces?: Record<string, WorkspaceValues>;
};

export interface Config extends Declared<ConfigValues> {
  /** Absolute. The paths in grafsync.yaml are relative to its folder. */
  path: string;
}

/** Reads a boolean as Grafana's provisioning does. */
export function parseBoolean(text: string): boolean | undefined {
  if (/^(1|t|T|true|True|TRUE)$/.test(text)) return true;
  return /^(0|f|F|false|False|FALSE)$/.test(text) ? false : undefined;
}
