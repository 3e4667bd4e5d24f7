import { normalizeBaseUrl } from '../grafana/base-url.js';
import type { WorkspaceValues } from '../model/declared.js';
import { type Diagnostic, hasErrors } from '../model/diagnostic.js';
import { toDiagnostic } from '../model/errors.js';
import type { RunEvent } from '../model/events.js';
import type { ExpansionMode, Scope } from '../secrets/expander.js';
import { regionOf, resolveWorkspace } from '../secrets/resolve-workspace.js';
import { findAddress, type WorkspaceSpec } from './selection.js';
import type { Services } from './services.js';
import { openSession, type Session } from './session.js';

type OwnEvent<Event = RunEvent> = Event extends RunEvent ? Omit<Event, 'workspace'> : never;

/** One workspace's part in a run. Its failures are its own: they end in its diagnostics and stop no other. */
export class Workspace {
  readonly name: string;
  readonly spec: WorkspaceSpec;
  readonly services: Services;
  diagnostics: Diagnostic[] = [];
  url: string | undefined;
  #session: Promise<Session | undefined> | undefined;
  #cleanUp: (() => Promise<Diagnostic[]>) | undefined;

  constructor(spec: WorkspaceSpec, services: Services) {
    this.name = spec.name;
    this.spec = spec;
    this.services = services;
  }

  get failed(): boolean {
    return hasErrors(this.diagnostics);
  }

  report(diagnostics: Diagnostic | readonly Diagnostic[]): void {
    this.diagnostics = this.diagnostics.concat(diagnostics);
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
    const shown = event.type === 'phase' ? event : this.services.redactor.scrubFields(event, ['uid', 'name', 'path']);
    this.services.options.onEvent?.({ ...shown, workspace: this.name });
  }

  scope(mode: ExpansionMode, secretVariables: ReadonlySet<string> = new Set()): Scope {
    const values = this.spec.declared?.values ?? {};
    const own = { mode, secretVariables, vars: values.vars ?? {}, region: undefined };
    const region = this.services.options.amgRegion ?? regionOf(values, this.services.scope(own));
    return this.services.scope({ ...own, region });
  }

  /** Its part of grafsync.yaml with the references expanded, or undefined if that fails. A bad url throws. */
  async settings(mode: ExpansionMode): Promise<WorkspaceValues | undefined> {
    const { config, redactor } = this.services;
    if (!this.spec.declared || !config) return {};
    const { values, diagnostics } = await resolveWorkspace(this.spec.declared, config.path, this.scope(mode), redactor);
    this.report(diagnostics);
    if (hasErrors(diagnostics)) return undefined;
    // Offline, a reference may still stand in it.
    if (values.url !== undefined && !values.url.includes('$'))
      normalizeBaseUrl(values.url, this.spec.declared.locate(['url']));
    return values;
  }

  connect(): Promise<Session | undefined> {
    return (this.#session ??= this.attempt(async () => {
      const { options, config } = this.services;
      const values = await this.settings('full');
      if (!values) return undefined;
      const session = await openSession(this.spec, findAddress(this.spec, values, options, config), this.services, {
        onRequest: options.verbose ? (request) => this.emit({ type: 'request', ...request }) : undefined,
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
