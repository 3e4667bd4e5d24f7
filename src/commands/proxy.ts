import type { ProxyOptions } from '../grafana/proxy.js';
import { error } from '../model/diagnostic.js';
import type { Inspection } from '../model/inspection.js';
import type { OptionKinds } from '../reconcile/fleet/known-options.js';
import type { RunOptions } from '../reconcile/fleet/options.js';
import { askEach } from '../reconcile/fleet/results.js';
import { findSource } from '../reconcile/observe/find-source.js';

const OWN_OPTIONS: OptionKinds = { uid: 'text', path: 'text', method: 'text', body: 'text' };

export function proxy(
  options: RunOptions & ProxyOptions & { uid: string; path: string },
): Promise<Inspection<{ status: number; body: string }>> {
  return askEach(options, { single: 'proxy', ownOptions: OWN_OPTIONS }, async (session, workspace, { redactor }) => {
    const source = await findSource(session, workspace, { uid: options.uid });
    const { status, body } = await session.routes.proxy(source, options.path, {
      method: options.method,
      body: options.body,
    });
    if (status < 200 || status >= 300)
      workspace.report(error('proxy-call-failed', `The call to "${source.name}" answered ${status}.`));
    return { status, body: redactor.scrub(body) };
  });
}
