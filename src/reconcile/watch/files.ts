import { resolve } from 'node:path';
import type { Diagnostic } from '../../model/diagnostic.js';
import { toDiagnostic } from '../../model/errors.js';
import type { WatchStatus } from '../../model/watch.js';
import { type Checkout, GitFollower } from './git-follower.js';
import type { WatchOptions } from './options.js';
import { digestOf, type Survey, surveyFiles } from './survey.js';

/** The files that are followed: a folder, or the checkout of a ref. */
export class FollowedFiles {
  /** Why the ref could not be read at the last look. */
  gitFailure: Diagnostic | undefined;
  readonly #options: WatchOptions;
  readonly #cwd: string;
  readonly #git: GitFollower | undefined;
  #surveyed: { checkout: Checkout; survey: Survey } | undefined;

  constructor(options: WatchOptions) {
    this.#options = options;
    this.#cwd = resolve(options.cwd ?? '.');
    this.#git = options.git ? new GitFollower(options.git, options) : undefined;
  }

  get git(): WatchStatus['git'] {
    return this.#git && { isUp: !this.gitFailure, commit: this.#git.checkout?.commit };
  }

  /** Undefined until git has given a first commit. */
  async look(): Promise<Survey | undefined> {
    if (!this.#git) return surveyFiles(this.#cwd, this.#options);
    this.gitFailure = await this.#git.update().then(() => undefined, toDiagnostic);
    const { checkout } = this.#git;
    if (!checkout) return undefined;
    const { folder, tree, refusal } = checkout;
    if (refusal) return { cwd: folder, config: undefined, diagnostics: [refusal], stamps: new Map() };
    if (this.#surveyed?.checkout !== checkout)
      this.#surveyed = { checkout, survey: await surveyFiles(folder, this.#options, tree) };
    return this.#surveyed.survey;
  }

  async areStill({ stamps }: Survey): Promise<boolean> {
    if (this.#git) return this.#git.isIntact();
    return digestOf([...(await surveyFiles(this.#cwd, this.#options)).stamps]) === digestOf([...stamps]);
  }

  async close(): Promise<void> {
    await this.#git?.close();
  }
}
