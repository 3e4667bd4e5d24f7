import { randomBytes } from 'node:crypto';
import type { SourceAddress } from '../../grafana/source-routes.js';
import { unlessMissing } from '../../grafana/transport.js';
import { type DataSource, type DataSourceInput, settingsOf } from '../../model/data-source.js';
import { GrafsyncError } from '../../model/errors.js';
import { formatMarker } from '../../model/marker.js';
import { MARKER_KEY } from '../../model/plugin-types.js';
import { WriteRetrier } from '../apply/write-retrier.js';
import type { Session } from '../fleet/session.js';
import { type Probe, unlessRefused } from './probe.js';

export const SCRATCH_PREFIX = 'grafsync-doctor-';

/** No name under `.invalid` ever resolves. */
export const NO_HOST = 'http://grafsync-doctor.invalid';

type Changes = Partial<DataSourceInput>;
type Named = SourceAddress & { name: string };

/**
 * The temporary data sources of one run. Writes are repeated through passing faults as an apply's are, but nothing
 * here judges what Grafana stored: that is for the assumptions.
 */
export class Scratch {
  readonly probe: Probe;
  readonly session: Session;
  /** Whether Grafana forced the default on one of them, as it does on the first source of an empty workspace. */
  wasMadeDefault = false;
  readonly #owner: string | undefined;
  readonly #prefix = `${SCRATCH_PREFIX}${randomBytes(8).toString('hex')}-`;
  readonly #retrier: WriteRetrier;
  readonly #remover: WriteRetrier;
  /** By name: all that may exist, noted before its create is sent. */
  readonly #made = new Map<string, Named>();
  readonly #markers = new Map<string, string>();
  #shared: Promise<DataSource> | undefined;
  #count = 0;
  #markedAt = 0;

  constructor(probe: Probe, owner: string | undefined) {
    this.probe = probe;
    this.session = probe.session;
    this.#owner = owner;
    this.#retrier = new WriteRetrier(probe.session);
    this.#remover = new WriteRetrier(probe.session.finishing());
  }

  /** Good as a name or a uid. */
  unique(): string {
    return `${this.#prefix}${++this.#count}`;
  }

  /** By name, not by marker or uid: whether Grafana keeps those is what is being tried. */
  owns({ name }: { name: string }): boolean {
    return name.startsWith(this.#prefix);
  }

  /** The marker of the last write that was sent for it. */
  markerOf({ uid }: SourceAddress): string | undefined {
    return this.#markers.get(uid);
  }

  /** One source for all the rows that need no new one, as it is now. */
  async shared(): Promise<DataSource> {
    return this.read(await (this.#shared ??= this.create()));
  }

  async read(source: SourceAddress): Promise<DataSource> {
    const found = await this.session.routes.read(source);
    if (found) return found;
    throw new GrafsyncError('conflict', 'Someone else deleted a temporary data source.');
  }

  async create(changes: Changes = {}): Promise<DataSource> {
    const name = this.unique();
    const { uid = name } = changes;
    const write = this.#marked({ name, type: 'prometheus', access: 'proxy', url: NO_HOST, ...changes, uid });
    this.#made.set(name, { name, uid });
    const created = await this.#retrier.write({
      send: () => this.session.client.create(write),
      settle: async ({ client, routes }) => {
        const row = (await client.list()).find((listed) => listed.name === name);
        return row && routes.read(row);
      },
    });
    // A reply that describes another source must not lead us to change or delete that one.
    if (!this.owns(created)) throw new GrafsyncError('unexpected-reply', 'Grafana answered with another data source.');
    this.#made.set(name, created);
    this.wasMadeDefault ||= created.isDefault;
    return created;
  }

  /** Sends `seen` back with `changes`, under the version that it was seen at. */
  update(seen: DataSource, changes: Changes = {}): Promise<DataSource> {
    if (!this.owns(seen)) throw new GrafsyncError('unexpected-reply', 'Grafana answered with another data source.');
    const { uid, version } = seen;
    // Never an echo of the flag: a stale `true` would take the default back from whichever source has it now.
    const write = this.#marked({ ...settingsOf(seen), isDefault: false, version, ...changes, uid });
    return this.#retrier.write({
      send: () => this.session.routes.update(seen, write),
      settle: async ({ routes }) => {
        const found = await routes.read(seen);
        return found?.jsonData[MARKER_KEY] === write.jsonData[MARKER_KEY] ? found : undefined;
      },
    });
  }

  /** Deaf to interruption. */
  async delete(source: Named): Promise<void> {
    await this.#remover.write({
      send: () => unlessMissing(this.session.finishing().routes.delete(source)).then(() => 'gone'),
      // A delete is safe to repeat.
      settle: () => Promise.resolve(undefined),
    });
    this.#made.delete(source.name);
  }

  /** Takes nothing for granted that was being tried: not the marker, the uid, or any one route. False if one may be left. */
  async removeAll(): Promise<boolean> {
    if (this.#count === 0) return true;
    const { client } = this.session.finishing();
    const listOwn = async () => (await client.list()).filter((row) => this.owns(row));
    for (const source of this.#made.values()) await this.delete(source).catch(() => undefined);
    try {
      const left = await listOwn();
      // A list that is cut may not show one whose delete failed.
      if (left.length === 0) return [...this.#made.values()].every(({ id }) => id === undefined);
      for (const source of left) {
        await unlessRefused(client.deleteById(source.id));
        await unlessRefused(client.deleteByName(source.name));
      }
      return (await listOwn()).length === 0;
    } catch {
      return false;
    }
  }

  #marked<Write extends DataSourceInput & { uid: string }>(write: Write) {
    // Each write's marker is its own, by which a lost reply is settled.
    this.#markedAt = Math.max(Date.now(), this.#markedAt + 1);
    const marker = formatMarker({ kind: 'preflight', uid: write.uid, owner: this.#owner, createdAt: this.#markedAt });
    this.#markers.set(write.uid, marker);
    return { ...write, jsonData: { ...write.jsonData, [MARKER_KEY]: marker } };
  }
}
