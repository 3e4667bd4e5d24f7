import type { DataSource, Settings } from '../../model/data-source.js';
import { GrafsyncError } from '../../model/errors.js';
import { MARKER_KEY } from '../../model/plugin-types.js';
import type { AttachmentWrite } from '../../plan/attachments/attachment.js';
import type { AttachmentRoutes } from '../../plan/attachments/table.js';
import { comparable, isSame } from '../../plan/diff.js';
import type { Write } from '../../plan/target.js';
import type { Session } from '../fleet/session.js';
import { WriteRetrier } from './write-retrier.js';

/** A writer that sends no version slips past Grafana's check, so a record older than this is read again first. */
const FRESH_MS = 30_000;

function conflict(what: string): GrafsyncError {
  return new GrafsyncError(
    'conflict',
    `Conflict: someone else ${what} it after it was read, and it was left as they made it. Plan again.`,
  );
}

/** Apart from the default flag, which another source's write clears without a trace. */
function hasSameContent(a: Settings, b: Settings): boolean {
  const flagless = (settings: Settings) => comparable({ ...settings, isDefault: false });
  return a.jsonData[MARKER_KEY] === b.jsonData[MARKER_KEY] && isSame(flagless(a), flagless(b));
}

/** The version counter can be reset, so it proves nothing without the content. */
function isUntouched(found: DataSource, seen: DataSource): boolean {
  return found.id === seen.id && found.version === seen.version && hasSameContent(found, seen);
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

  create(write: Write): Promise<DataSource> {
    return this.#retrier.write({
      send: () => this.#session.client.create(write),
      settle: async ({ routes }, mayHaveLanded) => {
        const found = await routes.read(write);
        if (found && !hasSameContent(found, write)) throw conflict('created');
        if (found && !mayHaveLanded) {
          const advice =
            "Another run may have made it. If this repeats, raise datasource_limit, or check the token's permissions.";
          throw new GrafsyncError('conflict', `It exists already, though Grafana's list did not have it. ${advice}`);
        }
        return found;
      },
    });
  }

  /** With `leavesDefault`, the write carries whatever the flag is at that moment. */
  update(seen: DataSource, write: Write, leavesDefault: boolean): Promise<DataSource> {
    const { routes } = this.#session;
    let sent = write;
    return this.#retrier.write({
      send: async () => {
        // Losing the flag does not move the version, so a stale `true` would take the default back unnoticed.
        const echoesDefault = leavesDefault && write.isDefault;
        if (echoesDefault || Date.now() - this.#readAt > FRESH_MS) {
          const found = await routes.read(seen);
          if (found && !isUntouched(found, seen) && !hasSameContent(found, write)) throw conflict('saved');
          if (leavesDefault) sent = { ...write, isDefault: found?.isDefault ?? false };
        }
        return routes.update(seen, sent);
      },
      settle: async (session) => {
        const found = await session.routes.read(seen);
        if (!found) throw conflict('deleted');
        if (isUntouched(found, seen)) return undefined;
        if (!hasSameContent(found, write)) throw conflict('saved');
        return found;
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

  async attach(write: AttachmentWrite<AttachmentRoutes>): Promise<void> {
    await this.#retrier.write({
      send: () => write.send(this.#session.client).then(() => 'done'),
      settle: async ({ client }) => ((await write.hasLanded(client)) ? 'done' : undefined),
    });
  }
}
