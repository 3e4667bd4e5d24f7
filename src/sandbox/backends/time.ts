const DAY_MS = 86_400_000;
const UNIT_MS: Partial<Record<string, number>> = {
  s: 1000,
  m: 60_000,
  h: 3_600_000,
  d: DAY_MS,
  w: 7 * DAY_MS,
  M: 30 * DAY_MS,
  y: 365 * DAY_MS,
};

/** Reads epoch milliseconds, `now`, `now-5m` or an ISO date. Anything else is NaN. */
export function parseTime(text: string, now: number): number {
  if (text === '' || text === 'now') return now;
  if (/^\d+$/.test(text)) return Number(text);
  const [, amount, unit = ''] = /^now([+-]\d+)(\w)$/.exec(text) ?? [];
  if (amount !== undefined) return now + Number(amount) * (UNIT_MS[unit] ?? Number.NaN);
  return /^\d{4}-\d\d-\d\d/.test(text) ? Date.parse(text) : Number.NaN;
}
