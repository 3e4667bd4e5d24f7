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
    const [version, plugins, isAmg] = await Promise.all([
      needed.version ? orFailure(catalog.version()) : undefined,
      needed.plugins ? orFailure(this.plugins()) : undefined,
      this.#session.isAmg || (needed.isAmg ? orFailure(catalog.blocksHealthRoute()) : undefined),
    ]);
    const [, major, minor] = (typeof version === 'string' && /^v?(\d+)\.(\d+)/.exec(version)) || [];
    return {
      version: major === undefined ? undefined : [Number(major), Number(minor)],
      plugins: Array.isArray(plugins) && plugins.length > 0 ? new Set(plugins) : undefined,
      isAmg: typeof isAmg === 'boolean' ? isAmg : undefined,
      unanswered: Object.entries({ version, plugins }).flatMap(([fact, answer]) =>
        answer instanceof GrafsyncError ? [{ fact, why: answer.message }] : [],
      ),
    };
  }
}

async function orFailure<Fact>(reading: Promise<Fact>): Promise<Fact | GrafsyncError> {
  try {
    return await reading;
  } catch (cause) {
    if (!(cause instanceof GrafsyncError) || hasCode(cause, 'interrupted')) throw cause;
    return cause;
  }
}
