import { AsyncLocalStorage } from 'node:async_hooks';
import type { ChildProcess } from 'node:child_process';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';

/**
 * Ends the processes that `work` starts, and no others, when `signal` aborts. The AWS SDK gives no handle on a
 * credential_process, and one that waits for a person would keep an interrupted run alive.
 */
export async function endingChildren<Result>(work: () => Promise<Result>, signal: AbortSignal): Promise<Result> {
  const isOurs = new AsyncLocalStorage<true>();
  const children: ChildProcess[] = [];
  const note = (message: unknown) => {
    if (!isOurs.getStore()) return;
    children.push((message as { process: ChildProcess }).process);
    // Node announces a process just before it starts it.
    if (signal.aborted) queueMicrotask(end);
  };
  const end = () => {
    for (const child of children) {
      child.kill();
      // What a shell has started may hold the pipes open.
      for (const pipe of child.stdio) pipe?.destroy();
      child.unref();
    }
  };
  subscribe('child_process', note);
  signal.addEventListener('abort', end);
  try {
    return await isOurs.run(true, work);
  } finally {
    signal.removeEventListener('abort', end);
    unsubscribe('child_process', note);
    isOurs.disable();
  }
}
