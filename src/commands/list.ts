import type { Inspection, ListedSource } from '../model/inspection.js';
import { textAt } from '../model/json.js';
import { readMarker } from '../model/marker.js';
import { hiddenInAnyOrder, maskSource } from '../model/masking.js';
import type { RunOptions } from '../reconcile/fleet/options.js';
import { askEach } from '../reconcile/fleet/results.js';
import { listAll } from '../reconcile/observe/listing.js';

export function list(options: RunOptions): Promise<Inspection<{ dataSources: ListedSource[] }>> {
  return askEach(options, {}, async (session, workspace, { redactor }) => ({
    dataSources: (await listAll(session, workspace)).sources.map((source) => {
      const { id, uid, name, type, isDefault, readOnly } = source;
      const marker = readMarker(source);
      const url = textAt(maskSource({ url: source.url }, hiddenInAnyOrder(marker?.masked), redactor.scrub), 'url');
      return { id, uid, name, type, url, owner: marker?.owner ?? null, isDefault, readOnly };
    }),
  }));
}
