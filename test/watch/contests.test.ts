import { expect, it } from 'vitest';
import { Contests } from '../../src/reconcile/watch/contests.js';

const MINUTE = 60_000;
const change = { action: 'update', uid: 'a', name: 'A' };
const pending = new Map([['a', { change, wanted: 'same' }]]);

/** Someone reverts each repair after `gap` minutes. Gives the minutes that each repair waited. */
function waits(gap: number, rounds: number, pendingChange = change) {
  const contests = new Contests({ lookMs: MINUTE, fullMs: 10 * MINUTE });
  let now = 0;
  return Array.from({ length: rounds }, () => {
    const seenAt = (now += gap * MINUTE);
    while (contests.putOff(pending, now).length > 0) now = contests.nextRepairAt(now);
    contests.noteWrite(pendingChange, 'same', true, now);
    return (now - seenAt) / MINUTE;
  });
}

it('doubles the wait after three repairs in a row, up to a day', () => {
  expect(waits(1, 15)).toEqual([0, 0, 0, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 1440, 1440]);
});

it('ends the row when a repair has held for an hour', () => {
  expect([waits(59, 5), waits(61, 5)]).toEqual([
    [0, 0, 0, 2, 4],
    [0, 0, 0, 0, 0],
  ]);
});

it('does not count a refresh', () => {
  expect(waits(1, 5, { ...change, action: 'refresh' })).toEqual([0, 0, 0, 0, 0]);
});
