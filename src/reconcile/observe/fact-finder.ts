import { hasCode } from '../../grafana/failures.js';
import { dependsOnVersion } from '../../load/lint/live.js';
import { GrafsyncError } from '../../model/errors.js';
import type { ServerFacts } from '../../model/server-facts.js';
import { needsVersion } from '../../plan/attachments/table.js';
import type { Match } from '../../plan/match.js';
import { factsNeeded } from '../../plan/server-rules.js';
import type { Session } from '../fleet/session.js';

/** These facts only sharpen a plan, so it goes on without those that Grafana does not give. */
export class FactFinder {
  readonly #session: Session;
  #plugins: Promise<string[]> | undefined;

  constructor(session: Session) {
    this.#session = session;
  }

  plugins(): Promise<string[]> {
    return (this.#plugins ??= this.#session.client.catalog.plugins());
  }

  async neededFor(matches: readonly Match[], liveCount: number): Promise<ServerFacts> {
    const needed = factsNeeded(matches, liveCount);
    if (matches.some(({ desired }) => dependsOnVersion(desired))) needed.version = needed.isAmg = true;
    needed.version ||= matches.some(({ desired }) => needsVersion(desired.attachments));

    const { catalog } = this.#session.client;
    const [version, plugins, amg] = await Promise.all([
      answerTo(needed.version && catalog.version()),
      answerTo(needed.plugins && this.plugins()),
      answerTo(needed.isAmg && !this.#session.isAmg && catalog.blocksHealthRoute()),
    ]);
    const [, major, minor] = /^v?(\d+)\.(\d+)/.exec(version.value ?? '') ?? [];
    return {
      version: major === undefined ? undefined : [Number(major), Number(minor)],
      plugins: plugins.value?.length ? new Set(plugins.value) : undefined,
      isAmg: this.#session.isAmg || amg.value,
      unanswered: Object.entries({ version, plugins }).flatMap(([fact, { whyNot }]) =>
        whyNot === undefined ? [] : [{ fact, why: whyNot }],
      ),
    };
  }
}

/** `reading` is false for what was not asked. */
async function answerTo<Fact>(reading: Promise<Fact> | false): Promise<{ value?: Fact; whyNot?: string }> {
  try {
    return reading ? { value: await reading } : {};
  } catch (cause) {
    if (!(cause instanceof GrafsyncError) || hasCode(cause, 'interrupted')) throw cause;
    return { whyNot: cause.message };
  }
}
