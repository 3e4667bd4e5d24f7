import type { Inspection } from '../model/inspection.js';
import { type JsonObject, omitKeys, textAt } from '../model/json.js';
import { maskedIn } from '../model/marker.js';
import { hiddenInAnyOrder, maskSource } from '../model/masking.js';
import { MARKER_KEY } from '../model/plugin-types.js';
import { MASK } from '../model/secret.js';
import { DRY_RUN } from '../reconcile/fleet/known-options.js';
import type { RunOptions } from '../reconcile/fleet/options.js';
import { askEach } from '../reconcile/fleet/results.js';
import { findSource, type SourceSelector } from '../reconcile/observe/find-source.js';

/** The data source as Grafana gives it, with what a plan would mask masked. */
export function get(options: RunOptions & { source: SourceSelector }): Promise<Inspection<{ dataSource: JsonObject }>> {
  return askEach(
    options,
    { single: 'get', ownOptions: { ...DRY_RUN, source: 'an object' } },
    async (session, workspace, { redactor }) => {
      const source = await findSource(session, workspace, options.source);
      // Servers before version 9, and some proxies, hand these back.
      const shown = omitKeys(source, ['password', 'basicAuthPassword', 'secureJsonData', 'exactNumbers']);
      // A masked value could be guessed from the marker's digests.
      const marker = textAt(source.jsonData, MARKER_KEY).replace(
        /"(settings|attachments)":("[^"]*"|\{[^}]*\})/g,
        `"$1":"${MASK}"`,
      );
      if (marker !== '') shown.jsonData = { ...source.jsonData, [MARKER_KEY]: marker };
      const masked = maskedIn(source);
      // The marker repeats the uid.
      const isHidden = hiddenInAnyOrder(masked.includes('/uid') ? [...masked, `/jsonData/${MARKER_KEY}`] : masked);
      return { dataSource: maskSource(shown, isHidden, redactor.scrub) };
    },
  );
}
