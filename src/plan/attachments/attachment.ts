import type { Code } from '../../model/codes.js';
import type { Settings } from '../../model/data-source.js';
import type { Json, Path } from '../../model/json.js';
import type { ServerFacts } from '../../model/server-facts.js';

/**
 * Something that belongs to a data source and has routes of its own. `Routes` is the part of the client that it needs,
 * `Live` what Grafana holds of it for one source, and `Context` what it looks up once for a workspace. Only the
 * attachment itself looks into those two.
 */
export interface Attachment<Routes, Live = unknown, Context = unknown> {
  /** One of it, for messages. */
  noun: string;
  /** Blocks a plan that declares it on a server without its API. */
  unsupportedCode: Code;
  /** Which servers have that API. */
  offeredBy?: string;
  /** Whether a source that cannot be updated, as a provisioned one, can still have it changed. */
  ignoresReadOnly?: boolean;
  /** At least for `uids`. Undefined when the server has no API for it. */
  read(routes: Routes, uids: readonly string[], declared: readonly Json[]): Promise<Reading<Live, Context> | undefined>;
  /** As a file would declare it. */
  describe(live: Live, context: Context): Json;
  /** With secrets skipped, the mask stands in `declared` for a value that is not known. */
  compare(declared: Json, live: Live | undefined, source: Subject, context: Context): Comparison<Routes>;
  /** Whether `compare` needs the server's version, which is otherwise not asked for. */
  needsVersion?(declared: Json): boolean;
  /** The other data sources that it needs, from a value as a file declares it. */
  links?(declared: Json): AttachmentLink[];
}

export interface Reading<Live = unknown, Context = unknown> {
  /** By uid. A source that has nothing of it may be left out. */
  bySource: ReadonlyMap<string, Live>;
  context: Context;
}

/** The source that an attachment is compared for. */
export interface Subject {
  uid: string;
  server: ServerFacts;
  /** For one that exists: its settings now, and once it is written. */
  settings?: { live: Settings; target: Settings } | undefined;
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
  /** In the form of `before`, what Grafana may hold between one of the writes and the next. */
  midway?: () => Json[];
  /** Whether it may be what Grafana gives a new source, which is not known before the create, or a step from there. */
  looksNew?: boolean;
  problems: Problem[];
  /** Whether it may let someone see or do more. */
  widensAccess?: boolean;
}

export interface Problem {
  code: Code;
  /** Follows the entry's name. It may quote the value at `path`, as JSON, and no other. */
  message: string;
  /** Below the attachment's key. */
  path?: Path;
  /** Any other blocks the plan. */
  isWarning?: boolean;
}

export interface AttachmentWrite<Routes> {
  /** These two are what a saved plan of format 1 holds of a correlation's write. */
  effect?: 'add' | 'remove';
  item?: Json;
  /** One that only takes access away goes before all else, and one that gives access after all that limits it. */
  access?: 'narrows' | 'widens';
  /** A later write does its work too, so it is needed only when something comes between them. */
  isInterim?: boolean;
  /** Grafana counts it as a save of the source, whose version moves. */
  savesSource?: boolean;
  /** Resolves with the fields that, by Grafana's reply, were not stored. */
  send(routes: Routes): Promise<string[]>;
  /** After a failure without a clear answer: whether it took effect all the same. */
  hasLanded(routes: Routes): Promise<boolean>;
}
