/** Long work that yields wherever it may be paused. */
export type Work<Result> = Generator<void, Result, void>;

const SLICE_MS = 1;

/** Runs work in slices, so that HTTP requests make progress while files are parsed. */
export class Pacer {
  #sliceEnd = Date.now() + SLICE_MS;

  async run<Result>(work: Work<Result>): Promise<Result> {
    for (;;) {
      if (Date.now() >= this.#sliceEnd) {
        await new Promise((resume) => setImmediate(resume));
        this.#sliceEnd = Date.now() + SLICE_MS;
      }
      const step = work.next();
      if (step.done) return step.value;
    }
  }
}
