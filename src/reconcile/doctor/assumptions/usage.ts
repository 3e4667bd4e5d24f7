import { count } from '../../../model/diagnostic.js';
import { isJsonObject, valueAt } from '../../../model/json.js';
import { listSources } from '../../observe/listing.js';
import { scanUsage } from '../../observe/usage-scan.js';
import { type Assumption, unavailable } from '../assumption.js';
import { unlessRefused } from '../probe.js';

const DELETES_BLOCKED = 'so a delete is blocked unless you pass --allow-in-use.';

export const usage: Assumption[] = [
  {
    id: 'dashboards',
    kind: 'reads',
    needs: ['list'],
    holds: 'Dashboards can be listed, so a source that one uses is not deleted.',
    otherwise: unavailable(`Dashboards cannot be listed, ${DELETES_BLOCKED}`),
    trial: async (probe) => Array.isArray(await probe.get('/api/search?type=dash-db&limit=1')),
  },
  {
    id: 'alert-rules',
    kind: 'reads',
    needs: ['list'],
    holds: 'Alert rules can be read, so a source that one uses is not deleted.',
    otherwise: unavailable(`Alert rules cannot be read, ${DELETES_BLOCKED}`),
    async trial(probe) {
      if (valueAt(await unlessRefused(probe.settings()), 'unifiedAlertingEnabled') === false) {
        return unavailable('Unified alerting is off, so there are no alert rules to read.');
      }
      await probe.session.client.catalog.alertRules();
      return true;
    },
  },
  {
    id: 'library-panels',
    kind: 'reads',
    needs: ['list'],
    holds: 'Library panels can be read, so a source that one uses is not deleted.',
    otherwise: unavailable('Library panels cannot be read, so a dashboard that shows one blocks a delete.'),
    trial: async (probe) => isJsonObject(valueAt(await probe.get('/api/library-elements?perPage=1'), 'result')),
  },
  {
    id: 'usage-scan',
    kind: 'reads',
    needs: ['organisation'],
    holds: 'A whole scan for what uses the data sources succeeds, so an unused one can be deleted.',
    otherwise: unavailable(`The scan for what uses the data sources is incomplete, ${DELETES_BLOCKED}`),
    async trial({ session }) {
      // A gap's text names dashboards.
      const { length } = (await scanUsage(session, await listSources(session))).gaps;
      return (
        length === 0 || unavailable(`${this.otherwise.message} "grafsync usage" names its ${count(length, 'gap')}.`)
      );
    },
  },
];
