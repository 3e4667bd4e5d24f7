import { NO_IDENTITY } from '../../grafana/aws-identities.js';
import { normalizeBaseUrl } from '../../grafana/base-url.js';
import { withoutProxiedPath } from '../../grafana/proxy.js';
import type { AwsSettings, Config, WorkspaceValues } from '../../model/declared.js';
import { count, type Diagnostic, error, hasErrors } from '../../model/diagnostic.js';
import { toDiagnostic } from '../../model/errors.js';
import type { RunEvent } from '../../model/events.js';
import { Pseudonyms } from '../../model/pseudonyms.js';
import { expandAws, regionOf } from '../../secrets/aws-settings.js';
import type { ExpansionMode, Scope } from '../../secrets/expander.js';
import { expandWorkspace } from '../../secrets/workspace-settings.js';
import { Acceptance } from './acceptance.js';
import { defaultRegion, findAddress } from './address.js';
import type { RunOptions } from './options.js';
import type { WorkspaceSpec } from './selection.js';
import { openSession, type Session, type SessionOptions } from './session.js';
import { adviceOnVars, warnOfUnexpandedVars, withoutRepeats } from './vars.js';

type OwnEvent<Event = RunEvent> = Event extends RunEvent ? Omit<Event, 'workspace'> : never;

/** What a workspace shares with the others of its run. */
interface Shared extends Pick<SessionOptions, 'network' | 'redactor' | 'signal' | 'kept'> {
  options: RunOptions;
  config: Config | undefined;
  references: Pick<Scope, 'env' | 'credentialVariables' | 'lookups'>;
}

/** One workspace's part in a run. Its failures are its own: they end in its diagnostics and stop no other. */
export class Workspace {
  readonly name: string;
  readonly spec: WorkspaceSpec;
  readonly pseudonyms = new Pseudonyms();
  readonly acceptance: Acceptance;
  /** Those that are ignored too. */
  diagnostics: Diagnostic[] = [];
  url: string | undefined;
  readonly #shared: Shared;
  #session: Promise<Session | undefined> | undefined;
  #cleanUp: (() => Promise<Diagnostic[]>) | undefined;

  constructor(spec: WorkspaceSpec, shared: Shared) {
    this.name = spec.name;
    this.spec = spec;
    this.#shared = shared;
    this.acceptance = new Acceptance(shared.config);
  }

  get configPath(): string {
    return this.#shared.config?.path ?? '';
  }

  get failed(): boolean {
    return hasErrors(this.diagnostics);
  }

  report(diagnostics: Diagnostic | readonly Diagnostic[]): void {
    this.diagnostics = this.diagnostics.concat(withoutRepeats([diagnostics].flat(), this.diagnostics));
  }

  /** Its diagnostics as they may be shown, or else the ignored ones. */
  findings({ ignored = false } = {}): Diagnostic[] {
    return this.diagnostics
      .filter((found) => this.acceptance.isIgnoredWarning(found) === ignored)
      .map((found) => this.pseudonyms.show(found));
  }

  /** Under --strict, a workspace with warnings has failed. */
  enforceStrict(): void {
    const warnings = this.diagnostics.filter(
      (found) => found.severity === 'warning' && !this.acceptance.isIgnoredWarning(found),
    ).length;
    if (!this.#shared.options.strict || warnings === 0 || this.failed) return;
    this.report(
      error(
        'strict',
        `--strict fails on ${count(warnings, 'warning')}. Mend ${warnings === 1 ? 'it' : 'them'}, or drop --strict.`,
      ),
    );
  }

  /** Undefined after a failure, which is then among the diagnostics. */
  async attempt<Result>(step: () => Promise<Result>): Promise<Result | undefined> {
    try {
      return await step();
    } catch (cause) {
      this.report(toDiagnostic(cause));
      return undefined;
    }
  }

  emit(event: OwnEvent): void {
    // The path of a proxy call is the user's, and may come from a secret.
    const shown = event.type === 'request' ? { ...event, path: withoutProxiedPath(event.path) } : event;
    this.#shared.options.onEvent?.({ ...this.pseudonyms.show(shown), workspace: this.name });
  }

  scope(mode: ExpansionMode, secretVariables: ReadonlySet<string> = new Set()): Scope {
    const { options, network } = this.#shared;
    const scope = { ...this.#scopeWithoutAws(mode), secretVariables };
    const aws = this.#awsSettings();
    return {
      ...scope,
      region: options.amgRegion ?? regionOf(this.spec.declared?.values ?? {}, scope) ?? scope.region,
      aws: aws ? network.awsIdentities.of(aws) : NO_IDENTITY,
    };
  }

  #scopeWithoutAws(mode: ExpansionMode): Scope {
    const { references, options, config } = this.#shared;
    const [region, advice] = [defaultRegion(options.env), adviceOnVars(this.spec, config)];
    return { ...references, mode, secretVariables: new Set(), vars: this.spec.vars, advice, region, aws: NO_IDENTITY };
  }

  /** Undefined when they have an error. */
  #awsSettings(): AwsSettings | undefined {
    const aws = this.spec.declared && expandAws(this.spec.declared, this.#scopeWithoutAws('full'));
    return aws?.diagnostics.length ? undefined : (aws?.settings ?? {});
  }

  /** Obtains its AWS credentials, and reads nothing with them. Rejects with `aws-identity` and advice. */
  signInToAws(): Promise<void> {
    const { aws, region } = this.scope('full');
    return aws.signIn(region);
  }

  /** Its part of grafsync.yaml with the references expanded, or undefined if that fails. A bad url throws. */
  async settings(mode: ExpansionMode): Promise<WorkspaceValues | undefined> {
    const { config, redactor } = this.#shared;
    this.report(warnOfUnexpandedVars(this.spec, adviceOnVars(this.spec, config)));
    if (!this.spec.declared || !config) return {};
    const { values, diagnostics } = await expandWorkspace(this.spec.declared, config.path, this.scope(mode), redactor);
    this.report(diagnostics);
    if (hasErrors(diagnostics)) return undefined;
    // Offline, a reference may still stand in it.
    if (values.url !== undefined && !values.url.includes('$'))
      normalizeBaseUrl(values.url, this.spec.declared.locate(['url']));
    return values;
  }

  connect(): Promise<Session | undefined> {
    return (this.#session ??= this.attempt(async () => {
      const { options, config, network, redactor, signal, kept } = this.#shared;
      const values = await this.settings('full');
      if (!values) return undefined;
      const session = await openSession(this.spec, findAddress(this.spec, values, options, config), {
        network,
        redactor,
        signal,
        onRequest: options.verbose ? (request) => this.emit({ type: 'request', ...request }) : undefined,
        aws: this.#awsSettings(),
        kept,
        onWaking: () => this.emit({ type: 'phase', phase: 'wake' }),
        onClose: (cleanUp) => (this.#cleanUp = cleanUp),
      });
      this.url = session.url;
      return session;
    }));
  }

  async close(): Promise<void> {
    await this.#session;
    this.report((await this.#cleanUp?.()) ?? []);
  }
}
