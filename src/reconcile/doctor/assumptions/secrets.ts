import { randomBytes } from 'node:crypto';
import type { DataSource } from '../../../model/data-source.js';
import { type Assumption, differs } from '../assumption.js';
import type { Scratch } from '../scratch.js';

const madeUp = () => randomBytes(16).toString('hex');

/** The source as it is afterwards. */
async function send(scratch: Scratch, secureJsonData: Record<string, string>): Promise<DataSource> {
  await scratch.update(await scratch.shared(), { secureJsonData });
  return scratch.shared();
}

export const secrets: Assumption[] = [
  {
    id: 'secrets-flagged',
    kind: 'writes',
    needs: ['update'],
    holds: 'Grafana shows which secrets are set, so a missing one is drift.',
    otherwise: differs('Grafana does not show which secrets are set, so every plan would send them again.'),
    trial: async (scratch) => (await send(scratch, { flagged: madeUp() })).secureJsonFields.flagged === true,
  },
  {
    id: 'secrets-hidden',
    kind: 'writes',
    needs: ['update'],
    holds: "Grafana never returns a secret's value, so reading a source reveals none.",
    otherwise: differs("Grafana returns a secret's value, so whoever may read a source can read its secrets."),
    async trial(scratch) {
      const hidden = madeUp();
      return !JSON.stringify([await send(scratch, { hidden }), await scratch.session.client.list()]).includes(hidden);
    },
  },
  {
    id: 'secrets-merged',
    kind: 'writes',
    needs: ['secrets-flagged'],
    holds: 'An update keeps the secrets that it does not send, so one that git does not declare is safe.',
    otherwise: differs('An update drops the secrets that it does not send, so apply would erase those that git lacks.'),
    async trial(scratch) {
      await send(scratch, { kept: madeUp() });
      // With another secret, and with none at all.
      await send(scratch, { other: madeUp() });
      return (await send(scratch, {})).secureJsonFields.kept === true;
    },
  },
  {
    id: 'secrets-cleared',
    kind: 'writes',
    needs: ['secrets-flagged'],
    holds: 'A secret that is sent empty is removed, so one that leaves git leaves Grafana.',
    otherwise: differs('A secret that is sent empty stays, so one that is removed from git stays in Grafana.'),
    async trial(scratch) {
      await send(scratch, { cleared: madeUp() });
      return (await send(scratch, { cleared: '' })).secureJsonFields.cleared === undefined;
    },
  },
];
