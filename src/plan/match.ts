import { createHash } from 'node:crypto';
import type { DataSourceSummary } from '../model/data-source.js';
import type { DesiredSource } from '../model/desired.js';

export interface Match {
  desired: DesiredSource;
  /** The live source's uid, or the one to create it with. */
  uid: string;
  live: DataSourceSummary | undefined;
}

/** The uid that Grafana's file provisioning gives an entry without one. */
export function derivedUid(name: string): string {
  return `P${createHash('sha256').update(name).digest('hex').slice(0, 16).toUpperCase()}`;
}

/** The name under which a source waits while another takes its own. `key` is its uid or, if it is to go, that name. */
export function parkingName(key: string): string {
  return `grafsync-swap-${derivedUid(key)}`;
}

/** Pairs entries with live sources: by uid; without one by name among the unclaimed, then by derived uid. */
export function matchSources(entries: readonly DesiredSource[], sources: readonly DataSourceSummary[]): Match[] {
  const byUid = new Map(sources.map((source) => [source.uid, source]));
  const byName = new Map(sources.map((source) => [source.name, source]));
  const claimed = new Set(entries.map(({ uid }) => uid));
  const claim = (source: DataSourceSummary | undefined) => {
    if (!source || claimed.has(source.uid)) return undefined;
    claimed.add(source.uid);
    return source;
  };

  // Every name is tried before any derived uid, so that the order of the files does not matter.
  const firstPass = entries.map(({ uid, settings }) =>
    uid === undefined ? claim(byName.get(settings.name)) : byUid.get(uid),
  );
  return entries.map((desired, index) => {
    const uid = desired.uid ?? firstPass[index]?.uid ?? derivedUid(desired.settings.name);
    return { desired, uid, live: firstPass[index] ?? claim(desired.uid === undefined ? byUid.get(uid) : undefined) };
  });
}
