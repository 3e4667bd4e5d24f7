import { hasCode, TurnedAwayError } from '../../../grafana/failures.js';
import { count } from '../../../model/diagnostic.js';
import { textAt } from '../../../model/json.js';
import { listSources } from '../../observe/listing.js';
import { type Assumption, differs, ok, unavailable } from '../assumption.js';
import { isRefusal } from '../probe.js';

const NEEDED_ACTIONS = ['read', 'create', 'write', 'delete'].map((action) => `datasources:${action}`);
const GIVE_ADMIN = 'Give its service account the Admin role.';

/** Whether Grafana itself answered the request with a 403. */
function isForbidden(request: Promise<unknown>): Promise<boolean> {
  return request.then(
    () => false,
    (cause: unknown) => {
      if (!isRefusal(cause)) throw cause;
      return cause.status === 403 && !(cause instanceof TurnedAwayError);
    },
  );
}

export const server: Assumption[] = [
  {
    id: 'list',
    kind: 'reads',
    holds: 'The data sources can be listed',
    otherwise: differs(
      "The data sources cannot be listed, so no command works. Check the role, and that the URL is Grafana's base address with no sign-in page in front.",
    ),
    async trial(probe) {
      try {
        return ok(`${this.holds}: ${count((await probe.sources()).length, 'source')}.`);
      } catch (cause) {
        if (!(cause instanceof TurnedAwayError)) throw cause;
        return differs(
          "The data sources cannot be listed, and the 403 is not in Grafana's words. Check that the workspace's network access control admits this machine, and a gateway's headers and client certificate.",
        );
      }
    },
  },
  {
    id: 'role',
    kind: 'reads',
    holds: 'The token may read, create, change and delete data sources, as an Admin may.',
    otherwise: differs(`The token is a Viewer's or an Editor's, not an Admin's, so apply cannot write. ${GIVE_ADMIN}`),
    async trial(probe) {
      const permissions = await probe.permissions();
      if (permissions) {
        const lacking = NEEDED_ACTIONS.filter((action) => !Object.hasOwn(permissions, action));
        return lacking.length === 0 || differs(`${this.otherwise.message} It lacks ${lacking.join(', ')}.`);
      }
      // Without that API, the role shows in what only an Admin may read.
      if (await isForbidden(probe.sources())) return false;
      if (await isForbidden(probe.get('/api/v1/provisioning/alert-rules'))) return false;
      return unavailable('Grafana does not say what the token may do. With --write, "create" finds out.');
    },
  },
  {
    id: 'organisation',
    kind: 'reads',
    needs: ['list'],
    holds: 'Grafana names the organisation that it answers for, so a token for the wrong one is caught.',
    otherwise: differs('Grafana does not name the organisation, so nothing can be planned for an empty workspace.'),
    async trial(probe) {
      const { session } = probe;
      const orgId = (await probe.sources())[0]?.orgId ?? (await session.client.catalog.orgId());
      return (
        (session.orgId ?? orgId) === orgId ||
        differs(`The workspace has orgId ${session.orgId}, but its token is for ${orgId}. Every command refuses that.`)
      );
    },
  },
  {
    id: 'list-complete',
    kind: 'reads',
    needs: ['organisation'],
    holds: 'The list is not cut at the default limit of 5,000, so a plan can rely on it.',
    otherwise: unavailable(
      'The list may be cut, so declared sources are read one by one and deletes are blocked. Raise datasource_limit.',
    ),
    trial: async ({ session }) => !(await listSources(session)).mayBeCut,
  },
  {
    id: 'version',
    kind: 'reads',
    needs: ['list'],
    holds: 'grafsync is written for 9.4 to 13.',
    otherwise: unavailable(
      'Grafana does not give its version, so apply, not plan, finds a uid or name that it refuses.',
    ),
    async trial(probe) {
      // Only the numbers: the rest of a build's name is free text.
      const number = /^v?(\d{1,3}\.\d{1,3}(?:\.\d{1,3})?)/.exec(textAt(await probe.settings(), 'buildInfo', 'version'));
      const product = probe.session.isAmg ? 'Amazon Managed Grafana' : 'Grafana';
      return number !== null && ok(`This is ${product} ${number[1]}; ${this.holds}`);
    },
  },
  {
    id: 'plugins',
    kind: 'reads',
    needs: ['list'],
    holds: 'The installed plugins can be listed, so a plan warns of a type that has none.',
    otherwise: unavailable('The installed plugins cannot be listed, so a plan cannot warn of a type that has none.'),
    trial: async ({ session }) => (await session.client.catalog.plugins()).length > 0,
  },
  {
    id: 'plugin-versions',
    kind: 'reads',
    needs: ['list'],
    holds: 'Grafana tells an installed plugin from a missing one, so grafsync.yaml may list plugins.',
    otherwise: unavailable(
      'Grafana does not tell an installed plugin from a missing one, so grafsync.yaml cannot list any.',
    ),
    async trial({ session }) {
      const reading = session.client.plugins.versions(['timeseries', 'grafsync-doctor-datasource']);
      const versions = await reading.catch((cause: unknown) => {
        if (!hasCode(cause, 'unsupported')) throw cause;
      });
      return versions?.size === 1 && versions.has('timeseries');
    },
  },
];
