import type { Code } from '../../model/codes.js';
import type { Json, Path } from '../../model/json.js';
import type { ServerFacts } from '../../model/server-facts.js';

/**
 * Something that belongs to a data source and has routes of its own. `Routes` is the part of the client that it needs,
 * and `Live` what Grafana holds of it for one source, which only the attachment itself looks into.
 */
export interface Attachment<Routes, Live = unknown> {
  /** One of it, for messages. */
  noun: string;
  /** Blocks a plan that declares it on a server without its API. */
  unsupportedCode: Code;
  /** By uid, at least for `uids`. Undefined when the server has no API for it. */
  read(routes: Routes, uids: readonly string[]): Promise<ReadonlyMap<string, Live> | undefined>;
  /** As a file would declare it. */
  describe(live: Live): Json;
  /** With secrets skipped, the mask stands in `declared` for a value that is not known. */
  compare(declared: Json, live: Live | undefined, source: { uid: string; server: ServerFacts }): Comparison<Routes>;
  /** Whether `compare` needs the server's version, which is otherwise not asked for. */
  needsVersion?(declared: Json): boolean;
  /** The other data sources that it needs, from a value as a file declares it. */
  links?(declared: Json): AttachmentLink[];
}

export interface AttachmentLink {
  /** Below the attachment's key. */
  path: Path;
  uid: string;
}

export interface Comparison<Routes> {
  /** What git declares, in a form where all that means the same is equal. */
  declared: Json;
  /** Both sides as a file would declare them, lined up for a diff by field. */
  before: Json;
  after: Json;
  /** In order. None when Grafana has what git declares. */
  writes: AttachmentWrite<Routes>[];
  /** Each blocks the plan. `message` follows the entry's name. */
  problems: { code: Code; message: string }[];
}

export interface AttachmentWrite<Routes> {
  effect: 'add' | 'remove';
  item: Json;
  /** Resolves with the fields that, by Grafana's reply, were not stored. */
  send(routes: Routes): Promise<string[]>;
  /** After a failure without a clear answer: whether it took effect all the same. */
  hasLanded(routes: Routes): Promise<boolean>;
}
