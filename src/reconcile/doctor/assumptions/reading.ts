import { randomBytes } from 'node:crypto';
import { type Assumption, differs, notTried, ok, unavailable } from '../assumption.js';

const NO_SOURCE = notTried('There is no data source to read. --write covers this with a temporary one.');

/** The largest id that every database's column can hold. */
const UNUSED_ID = 2 ** 31 - 1;

export const reading: Assumption[] = [
  {
    id: 'read',
    kind: 'reads',
    needs: ['list'],
    holds: 'A listed source can be read by its uid, so a plan sees all its settings.',
    otherwise: differs('A listed source cannot be read by its uid or its id, so a plan cannot compare it.'),
    async trial(probe) {
      const [listed] = await probe.sources();
      if (!listed) return NO_SOURCE;
      if ((await probe.session.routes.read(listed))?.uid !== listed.uid) return false;
      return (
        !probe.session.channel.missingRoutes.has('read') ||
        ok('There is no route to read a source by its uid, so grafsync reads by id. Use "get --id" or "get --name".')
      );
    },
  },
  {
    id: 'read-missing',
    kind: 'reads',
    needs: ['list'],
    holds: 'Grafana says in its own words that a source does not exist, so absence is not taken for a fault.',
    otherwise: differs(
      'A source that does not exist is not reported as Grafana does, so an apply cannot tell what became of a failed write.',
    ),
    async trial({ session }) {
      const uid = `absent-${randomBytes(8).toString('hex')}`;
      return (await session.routes.read({ uid, id: UNUSED_ID })) === undefined;
    },
  },
  {
    id: 'read-version',
    kind: 'reads',
    needs: ['list', 'read'],
    holds: "A source that is read has Grafana's version counter, so a save in the UI is noticed.",
    otherwise: unavailable(
      'A source that is read has version 0, so grafsync compares its content just before each write. A secret changed in the UI goes unnoticed.',
    ),
    async trial(probe) {
      const [listed] = await probe.sources();
      return listed ? (await probe.session.routes.read(listed))?.version !== 0 : NO_SOURCE;
    },
  },
];
