import type { Settings } from './data-source.js';
import type { AttachmentKey, Check, NearMiss, PluginValues } from './declared.js';
import type { Position } from './diagnostic.js';
import type { Json, Path } from './json.js';
import type { LoopItem } from './loops.js';
import type { Secret } from './secret.js';

export interface DesiredSecret {
  /** Absent when secrets are skipped. */
  value?: Secret;
  /** Absent when the secret is skipped or cannot be tracked. The uid is known only after matching. */
  fingerprint?: (uid: string) => string;
  /** The names of its references. Absent when one of them needs a variable that is not at hand. */
  referenceNames?: string[] | undefined;
  /** Set when git spells it out, in every mode. */
  literal?: Secret;
}

/** An entry with its references expanded for one workspace. */
export interface DesiredSource {
  uid: string | undefined;
  orgId: number | undefined;
  settings: Omit<Settings, 'isDefault'>;
  /** Undefined leaves the flag as it is. */
  isDefault: boolean | undefined;
  secrets: ReadonlyMap<string, DesiredSecret>;
  /** One that is absent is left alone. */
  attachments: Partial<Record<AttachmentKey, Json>>;
  ignore: Path[];
  protect: boolean;
  checks: Check[];
  /** JSON pointers of the fields that hold a secret, a file or a store's value. They are never shown. */
  sensitive: string[];
  /** Those of them that were not resolved because secrets are skipped. They are not compared either. */
  unresolved: string[];
  /** By JSON pointer, where each secret or sensitive value comes from. Holds no value. */
  references: Record<string, string>;
  /** Where its name or uid takes an empty variable from the environment, as CI gives for one that is missing. */
  blankIdentity: Position | undefined;
  /** Keys that are not read, and were likely meant as others. */
  nearMisses: readonly NearMiss[];
  /** The item of the loop that made it. */
  each?: LoopItem | undefined;
  locate(path?: Path): Position;
}

export interface DesiredDeletion {
  name: string | undefined;
  uid: string | undefined;
  orgId: number | undefined;
  allowInUse: boolean;
  nearMisses: readonly NearMiss[];
  locate(path?: Path): Position;
}

export type DesiredPlugin = PluginValues & { position: Position | undefined };

export interface DesiredState {
  /** From grafsync.yaml. */
  plugins?: DesiredPlugin[];
  sources: DesiredSource[];
  deletions: DesiredDeletion[];
  /** The entries of the configured files, when the run was given others. What they name is never deleted. */
  declaredElsewhere: { name: string; uid: string | undefined }[];
  /** The secrets that stand in names, attachments and checks. A saved plan of format 1 cannot be compared without. */
  shownSecrets: Secret[];
  /** Takes the run's secrets out of a value that Grafana holds. */
  scrub: (text: string) => string;
}
