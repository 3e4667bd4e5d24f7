import type { SandboxOptions } from '../../../src/sandbox/index.js';
import { setUp, source } from '../../support/cli.js';

/** A workspace with these sources, all owned by a repository that prunes. */
export async function owning(sources: { uid: string; jsonData?: object }[], options: SandboxOptions = {}) {
  const context = await setUp(options);
  context.repo.write('grafsync.yaml', { owner: 'team', prune: true });
  for (const { uid, jsonData, ...rest } of sources) {
    const grafsync = JSON.stringify({ v: 1, uid, owner: 'team', version: 1 });
    context.org.put({ ...rest, uid, jsonData: { ...jsonData, grafsync } });
  }
  return context;
}

/** A workspace that has the default `keep` and the given sources, while git holds only `keep`. */
export async function afterRemoving(...entries: { uid: string }[]) {
  const keep = source('keep', { isDefault: true });
  const context = await owning([keep, ...entries]);
  context.repo.declare([keep]);
  return { ...context, keep };
}

/** By uid, the status of each change or source that has one. */
export function statuses(items: { uid: string; status?: string; usage?: { status: string } }[]) {
  return Object.fromEntries(items.flatMap(({ uid, usage, status = usage?.status }) => (status ? [[uid, status]] : [])));
}

/** Each diagnostic as "severity code uid". */
export function findings({ report }) {
  return report.diagnostics
    .filter(({ code }) => code !== 'likely-rename')
    .map((one) => `${one.severity} ${one.code} ${one.uid}`);
}
