import { type DataSource, settingsOf } from '../../model/data-source.js';
import { listed } from '../../model/diagnostic.js';
import { GrafsyncError } from '../../model/errors.js';
import { MARKER_KEY } from '../../model/plugin-types.js';
import type { AttachmentWrite } from '../../plan/attachments/attachment.js';
import type { AttachmentRoutes } from '../../plan/attachments/table.js';
import { comparable, isSame } from '../../plan/diff.js';
import { carriesMarkerOf, notStored } from '../../plan/stored.js';
import type { Write } from '../../plan/target.js';
import type { Session } from '../fleet/session.js';
import { WriteRetrier } from './write-retrier.js';

/** A writer that sends no version slips past Grafana's check, so a record older than this is read again first. */
const FRESH_MS = 30_000;
const FIELDS_SHOWN = 5;

function conflict(what: string): GrafsyncError {
  return new GrafsyncError(
    'conflict',
    `Conflict: someone else ${what} it after it was read, and it was left as they made it. Plan again.`,
  );
}

/** The version counter can be reset, so it proves nothing without the content. Another write clears the default flag. */
function isUntouched(found: DataSource, seen: DataSource): boolean {
  const content = (source: DataSource) => ({
    ...comparable({ ...source, isDefault: false }),
    marker: source.jsonData[MARKER_KEY] ?? null,
  });
  return (
    found.id === seen.id &&
    (found.version === seen.version || found.version === 0) &&
    isSame(content(found), content(seen))
  );
}

function requireStored(lost: readonly string[]): void {
  if (lost.length === 0) return;
  const advice =
    'Run "grafsync doctor --write" to see what this Grafana keeps. A field that it sets itself belongs under ignore.';
  throw new GrafsyncError(
    'not-stored',
    `Grafana took the write, but by its reply did not store ${listed(lost, FIELDS_SHOWN)}. ${advice}`,
  );
}

/** Single writes. Each takes effect once, or fails without harming what someone else saved. */
export class Writer {
  readonly #session: Session;
  readonly #retrier: WriteRetrier;
  readonly #readAt: number;

  constructor(session: Session, readAt: number) {
    this.#readAt = readAt;
    this.#session = session;
    this.#retrier = new WriteRetrier(session);
  }

  /** `onCreated` is called once the source exists, also when it then turns out to lack something. */
  async create(write: Write, onCreated: (source: DataSource) => void): Promise<DataSource> {
    const created = await this.#retrier.write({
      send: () => this.#session.client.create(write),
      settle: async ({ routes }) => {
        const found = await routes.read(write);
        if (!found || carriesMarkerOf(write, found)) return found;
        const advice = "Plan again. If this repeats, raise datasource_limit, or check the token's permissions.";
        throw new GrafsyncError(
          'conflict',
          `Conflict: it exists already, though Grafana's list did not have it, and was left as it is. ${advice}`,
        );
      },
    });
    onCreated(created);
    requireStored(notStored(write, undefined, created));
    return created;
  }

  /** With `leavesDefault`, the write carries whatever the flag is at that moment. */
  async update(seen: DataSource, write: Write, leavesDefault: boolean): Promise<DataSource> {
    const { routes } = this.#session;
    let sent = write;
    /** Undefined while the source is as it was seen. */
    const landed = (found: DataSource | undefined) => {
      if (!found) throw conflict('deleted');
      if (carriesMarkerOf(write, found)) return found;
      if (!isUntouched(found, seen)) throw conflict('saved');
      return undefined;
    };
    const updated = await this.#retrier.write({
      send: async () => {
        // Losing the flag does not move the version, so a stale `true` would take the default back unnoticed.
        const echoesDefault = leavesDefault && write.isDefault;
        // With version 0, Grafana checks nothing.
        if (echoesDefault || seen.version === 0 || Date.now() - this.#readAt > FRESH_MS) {
          const found = await routes.read(seen);
          if (leavesDefault) sent = { ...write, isDefault: found?.isDefault ?? false };
          const earlier = landed(found);
          if (earlier) return earlier;
        }
        return routes.update(seen, sent);
      },
      settle: async (session) => landed(await session.routes.read(seen)),
    });
    // Grafana reads its reply afresh, so that may show a later save.
    if (!carriesMarkerOf(write, updated) && updated.version > seen.version + 1 && seen.version > 0)
      throw conflict('saved');
    requireStored(notStored(sent, seen, updated));
    return updated;
  }

  /** Changes nothing else, not even the marker. Names are unique, so the new one shows that the write took effect. */
  rename(seen: DataSource, name: string): Promise<DataSource> {
    const { routes } = this.#session;
    return this.#retrier.write({
      send: async () => {
        const found = await routes.read(seen);
        if (!found || !isUntouched(found, seen)) throw conflict(found ? 'saved' : 'deleted');
        return routes.update(found, {
          ...settingsOf(found),
          uid: found.uid,
          name,
          version: found.version,
          exactNumbers: found.exactNumbers,
        });
      },
      settle: async (session) => {
        const found = await session.routes.read(seen);
        return found?.name === name ? found : undefined;
      },
    });
  }

  /** Grafana checks no version on a delete, so the source is read again just before. */
  async delete(seen: DataSource): Promise<void> {
    const { routes } = this.#session;
    await this.#retrier.write({
      send: async () => {
        const found = await routes.read(seen);
        if (found && (!isUntouched(found, seen) || (found.isDefault && !seen.isDefault))) throw conflict('saved');
        if (found) await routes.delete(found);
        return 'gone';
      },
      settle: async (session) => ((await session.routes.read(seen)) ? undefined : 'gone'),
    });
  }

  /** Removes what a create made, if it made anything, and says whether it had. `id` is from its reply, if one came. */
  async withdraw(write: Write, id: number | undefined): Promise<boolean> {
    const find = async ({ routes }: Session) => {
      const found = await routes.read({ uid: write.uid, id });
      return found && (found.id === id || carriesMarkerOf(write, found)) ? found : undefined;
    };
    let wasThere = false;
    await this.#retrier.write({
      send: async () => {
        const found = await find(this.#session);
        wasThere ||= found !== undefined;
        if (found) await this.#session.routes.delete(found);
        return 'gone';
      },
      settle: async (session) => ((await find(session)) ? undefined : 'gone'),
    });
    return wasThere;
  }

  /** The source after a write of ours that moved its version, and should have changed nothing else of it. */
  async readAfterSave(seen: DataSource): Promise<DataSource> {
    const found = await this.#session.routes.read(seen);
    if (!found || !isUntouched({ ...found, version: seen.version }, seen)) throw conflict(found ? 'saved' : 'deleted');
    return found;
  }

  async attach(write: AttachmentWrite<AttachmentRoutes>): Promise<void> {
    const lost = await this.#retrier.write({
      send: () => write.send(this.#session.client),
      settle: async ({ client }) => ((await write.hasLanded(client)) ? [] : undefined),
    });
    requireStored(lost);
  }
}
