import { badOption } from '../model/errors.js';

export interface Tuning {
  /** The most requests in flight per workspace. 16 unless given. */
  concurrency?: number | undefined;
  /** The most seconds that one request may take. 30 unless given. */
  timeout?: number | undefined;
  /** The first pause before a retry, which doubles with each attempt. 100 unless given. */
  retryDelayMs?: number | undefined;
}

const MAX_TIMEOUT_SECONDS = 86_400;

export function withDefaults({ concurrency = 16, timeout = 30, retryDelayMs = 100 }: Tuning) {
  if (!Number.isInteger(concurrency) || concurrency < 1) {
    throw badOption('--concurrency must be a whole number of 1 or more.');
  }
  if (!(timeout > 0 && timeout <= MAX_TIMEOUT_SECONDS)) {
    throw badOption(`--timeout must be above 0 and at most ${MAX_TIMEOUT_SECONDS} seconds.`);
  }
  return { concurrency, timeoutMs: timeout * 1000, retryDelayMs };
}
