import { resolve } from 'node:path';
import pLimit from 'p-limit';
import { type Diagnostic, hasErrors, tidyDiagnostics } from '../../model/diagnostic.js';
import { toDiagnostic } from '../../model/errors.js';
import { remembered } from '../../model/memo.js';
import { buildReport, type Report } from '../../model/report.js';
import type { WatchStatus } from '../../model/watch.js';
import { Acceptance } from '../fleet/acceptance.js';
import { joinFindings } from '../fleet/findings.js';
import { Fleet, parallelWorkspacesOf } from '../fleet/fleet.js';
import { KeptLinks } from '../fleet/kept-links.js';
import { type Observed, reportDrift, withRerun } from '../observe/drift-report.js';
import { concernedWorkspaces } from './concerned.js';
import { FollowedFiles } from './files.js';
import { lookAt } from './look.js';
import { intervalsOf, type WatchOptions } from './options.js';
import type { Pass } from './repair.js';
import { digestOf, type Survey } from './survey.js';
import { Watched } from './watched.js';

/** Undefined drops the pass. */
type Examine = (pass: Pass) => Promise<Observed | undefined>;

/** One turn of a watch after another. Each pass has a fleet of its own, so only links and `Watched` outlive it. */
export class Watcher {
  readonly #options: WatchOptions;
  readonly #examine: Examine;
  readonly #files: FollowedFiles;
  readonly #links = new KeptLinks();
  readonly #watched = new Map<string, Watched>();
  /** The last pass's findings that belong to no workspace. */
  #common: Diagnostic[] = [];
  #shown: { key: string; report: Report } | undefined;

  constructor(options: WatchOptions, examine: Examine) {
    // The report's commands repeat this flag, and may be run in any clone.
    this.#options = { ...options, caCert: options.caCert && resolve(options.cwd ?? '.', options.caCert) };
    this.#examine = examine;
    this.#files = new FollowedFiles(options);
  }

  /** A look, and a pass if that calls for one. Undefined when the pass was dropped, so that nothing new is known. */
  async turn(): Promise<WatchStatus | undefined> {
    const startedAt = performance.now();
    const before = this.#files.git?.commit;
    const survey = await this.#files.look();
    const commit = this.#files.git?.commit;
    if (commit && commit !== before) this.#options.onFiles?.({ type: 'commit', commit });
    const isUsable = survey !== undefined && !hasErrors(survey.diagnostics);
    if (isUsable) await this.#look(survey);
    else for (const state of this.#watched.values()) state.forgetFiles();

    const selected = [...(survey?.stamps.keys() ?? [])].map((name) => this.#stateOf(name));
    const isDue = isUsable && selected.some((state) => state.isDue(performance.now()));
    if (isDue && (await this.#pass(survey)) === 'dropped') return undefined;
    return {
      report: this.#report(survey, selected),
      finishedAt: new Date(),
      durationSeconds: Math.round(performance.now() - startedAt) / 1000,
      git: this.#files.git,
      workspaces: selected.map(({ name, isPaused, isHeldBack, passes, writes, memory }) => {
        return {
          name,
          paused: isPaused,
          held: isHeldBack,
          contested: memory.contests.findings().length,
          passes,
          writes,
        };
      }),
    };
  }

  /** Gives what could not be cleaned up. */
  async close(): Promise<Diagnostic[]> {
    await Promise.all([this.#links.close(() => true), this.#files.close()]);
    return this.#links.takeWarnings();
  }

  #stateOf(name: string): Watched {
    return remembered(this.#watched, name, () => new Watched(name, intervalsOf(this.#options)));
  }

  async #look({ stamps, config }: Survey): Promise<void> {
    const { signal } = this.#options;
    for (const name of this.#watched.keys()) if (!stamps.has(name)) this.#watched.delete(name);
    await this.#links.close((name) => !stamps.has(name));
    await pLimit(parallelWorkspacesOf(this.#options)).map(stamps, async ([name, stamp]) => {
      const state = this.#stateOf(name);
      state.isPaused = config?.values.workspaces?.[name]?.paused === true;
      state.seeFiles(stamp);
      if (!state.isDue(performance.now())) state.seeList(await lookAt(name, this.#links, signal));
    });
  }

  async #pass(survey: Survey): Promise<'ended' | 'dropped'> {
    const { signal } = this.#options;
    if (signal?.aborted) return 'ended';
    // Node remembers every signal that was ever derived from one that lives on.
    const stopper = new AbortController();
    const stop = () => stopper.abort();
    const options = { ...this.#options, signal: stopper.signal };
    const fleet = new Fleet(options, survey.config, [], { kept: this.#links, cwd: survey.cwd });
    const watched = ({ name }: { name: string }) => this.#stateOf(name);
    const startedAt = performance.now();
    let observed: Observed | undefined = { plans: new Map(), checks: new Map() };
    signal?.addEventListener('abort', stop);
    try {
      fleet.workspaces = await concernedWorkspaces(fleet, watched, {
        now: startedAt,
        isApplying: options.apply === true,
      });
      for (const workspace of fleet.workspaces) watched(workspace).isUnfinished = false;
      const isCurrent = () => this.#files.areStill(survey);
      observed = await this.#examine({
        fleet,
        options,
        watched,
        startedAt,
        isCurrent,
        emptyFiles: survey.emptyFiles ?? [],
        commit: this.#files.git?.commit,
      });
    } catch (cause) {
      for (const workspace of fleet.workspaces) workspace.report(toDiagnostic(cause));
    }
    await fleet.close();
    signal?.removeEventListener('abort', stop);

    // A new sign-in reads the AWS credentials again, and finds a service account that was made anew.
    const lockedOut = fleet.workspaces.filter(({ diagnostics }) =>
      diagnostics.some(({ code }) => code === 'amg-sign-in'),
    );
    await this.#links.close((name) => lockedOut.some((workspace) => workspace.name === name));
    if (!observed) {
      for (const workspace of fleet.workspaces) watched(workspace).forgetFiles();
      return 'dropped';
    }
    this.#common = [...fleet.diagnostics, ...this.#links.takeWarnings()];
    for (const workspace of fleet.workspaces)
      watched(workspace).finishPass(
        workspace,
        observed.plans.get(workspace),
        reportDrift(workspace, observed, options),
        startedAt,
      );
    return 'ended';
  }

  #report(survey: Survey | undefined, selected: readonly Watched[]): Report {
    const common = [
      this.#files.gitFailure ?? [],
      survey?.diagnostics ?? [],
      selected.length > 0 ? this.#common : [],
    ].flat();
    const key = digestOf([common, selected.map(({ name, passes }) => [name, passes])]);
    if (this.#shown?.key === key) return this.#shown.report;

    const { isIgnoredWarning } = new Acceptance(survey?.config);
    const results = selected.flatMap(({ result }) => result ?? []);
    const findings = [
      ...common.filter((found) => !isIgnoredWarning(found)),
      ...joinFindings(results.map((one) => [one.report.name, one.findings])),
    ];
    const ignored = [
      ...common.filter(isIgnoredWarning),
      ...joinFindings(results.map((one) => [one.report.name, one.ignored])),
    ];
    const report = {
      ...buildReport(
        'drift',
        results.map((one) => one.report),
        tidyDiagnostics(findings),
      ),
      ignored: ignored.length > 0 ? tidyDiagnostics(ignored) : undefined,
    };
    this.#shown = { key, report: withRerun(report, this.#options) };
    return this.#shown.report;
  }
}
