const UNITS = new Map([
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['m', 60_000],
  ['s', 1000],
  ['ms', 1],
]);

/** The milliseconds of `90s` or `1h30m`. */
export function parseDuration(text: string): number | undefined {
  if (!/^(\d{1,12}(ms|[dhms]))+$/.test(text)) return undefined;
  const parts = [...text.matchAll(/(\d+)(\D+)/g)];
  const total = parts.reduce((sum, [, amount, unit = '']) => sum + Number(amount) * (UNITS.get(unit) ?? 0), 0);
  return Number.isSafeInteger(total) ? total : undefined;
}

/** In the largest unit that is exact. */
export function formatDuration(ms: number): string {
  const [unit, size] = [...UNITS].find(([, length]) => ms >= length && ms % length === 0) ?? ['s', 1000];
  return `${ms / size}${unit}`;
}
