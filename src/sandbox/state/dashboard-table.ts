import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { LEGACY_VERSION } from '../dashboards/api-versions.js';
import type { DashboardContent, DashboardJson, StoredDashboard } from './rows.js';

/** One org's dashboards by uid, each in the API version that it was last saved in. */
export class DashboardTable extends Map<string, StoredDashboard> {
  /** By uid: how many more reads fail. */
  readonly failingReads = new Map<string, number>();
  #lastId = 0;

  save(content: DashboardContent): StoredDashboard {
    const created = new Date().toISOString().replace(/\.\d+/, '');
    const old = this.get(content.uid) ?? { id: ++this.#lastId, version: 0, resourceUid: randomUUID(), created };
    const dashboard = { ...old, ...structuredClone(content), version: old.version + 1 };
    this.set(content.uid, dashboard);
    return dashboard;
  }

  saveClassic(json: DashboardJson): StoredDashboard {
    return this.save({ uid: json.uid, title: json.title, apiVersion: LEGACY_VERSION, spec: json });
  }

  saveIfChanged(content: DashboardContent): StoredDashboard {
    const old = this.get(content.uid);
    return old && isDeepStrictEqual(old, { ...old, ...content }) ? old : this.save(content);
  }

  /** Counts one read. */
  readFails(uid: string): boolean {
    const left = this.failingReads.get(uid) ?? 0;
    if (left > 0) this.failingReads.set(uid, left - 1);
    return left > 0;
  }
}
