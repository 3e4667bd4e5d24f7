import { expect, it } from 'vitest';
import { orderSteps } from '../../src/plan/order.js';

const deletion = (uid: string, name: string, reliesOn: string[]) => ({
  live: { uid, name, type: 'loki', url: 'http://loki.example' },
  reliesOn,
});

it('deletes a source after setting it aside, even where it cannot wait for its successor', () => {
  const desired = { settings: { name: 'A' }, ignore: [], attachments: {} };
  const heir = { uid: 'heir', desired, writesSource: true, attachments: [] };
  // The heir needs "a" gone, and "a" must outlive "A", which links to it.
  const plan = { entries: [heir], deletes: [deletion('lower', 'a', ['upper']), deletion('upper', 'A', ['heir'])] };
  expect(orderSteps(plan).map((stage) => stage.map(({ kind, uid }) => `${kind} ${uid}`))).toEqual([
    ['set-aside upper'],
    ['delete upper'],
    ['delete lower'],
    ['write heir'],
  ]);
});
