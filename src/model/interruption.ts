import { GrafsyncError } from './errors.js';

export function interrupted(): GrafsyncError {
  return new GrafsyncError('interrupted', 'The run was interrupted. Run it again to finish.');
}

/** Stops waiting for `work` when `signal` aborts. Only for work that leaves nothing to clean up. */
export function unlessInterrupted<Result>(
  work: () => Promise<Result>,
  signal: AbortSignal | undefined,
): Promise<Result> {
  if (signal?.aborted) return Promise.reject(interrupted());
  return new Promise((resolve, reject) => {
    const stop = () => reject(interrupted());
    signal?.addEventListener('abort', stop);
    void work()
      .then(resolve, reject)
      .finally(() => signal?.removeEventListener('abort', stop));
  });
}
