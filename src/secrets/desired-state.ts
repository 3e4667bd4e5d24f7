import {
  type Check,
  type Declared,
  type DeletionValues,
  type EntryValues,
  isAttachmentKey,
  type SourceFile,
} from '../model/declared.js';
import type { DesiredDeletion, DesiredSource, DesiredState } from '../model/desired.js';
import type { Diagnostic, Position } from '../model/diagnostic.js';
import type { Path } from '../model/json.js';
import { foldFindings } from '../model/loops.js';
import { Pseudonyms } from '../model/pseudonyms.js';
import { parseField } from '../model/written-text.js';
import { nameOf, partsOf } from './bindings.js';
import { expandSecrets, type SecretOptions } from './entry-secrets.js';
import { expandSettings, type ExpectedKind } from './entry-settings.js';
import { Expander, type Scope } from './expander.js';
import { ItemExpansion } from './item-expansion.js';
import type { Part } from './template.js';

interface ExpandOptions extends SecretOptions {
  expectedKind: ExpectedKind;
  pseudonyms: Pseudonyms;
}

/** Turns files into one workspace's desired state. It reads all secrets together and reports every failure. */
export async function expandFiles(
  files: readonly SourceFile[],
  options: ExpandOptions,
): Promise<{ desired: DesiredState; diagnostics: Diagnostic[] }> {
  const { scope, redactor, pseudonyms } = options;
  const around = { expander: new Expander(scope), redactor, pseudonyms, findings: [] };
  const entries = files.flatMap((file) => file.entries.map((item) => new ItemExpansion(item, file.path, around)));
  const deletions = files.flatMap((file) => file.deletions.map((item) => new ItemExpansion(item, file.path, around)));
  await around.expander.ready();
  const desired = {
    sources: entries.map((entry) => expandEntry(entry, options)),
    deletions: deletions.map(expandDeletion),
    declaredElsewhere: [],
    shownSecrets: [...entries, ...deletions].flatMap((item) => item.shownSecrets),
    scrub: redactor.scrub,
  };
  return { desired, diagnostics: foldFindings(around.findings) };
}

function expandEntry(entry: ItemExpansion<EntryValues>, options: ExpandOptions): DesiredSource {
  const { item } = entry;
  const resolved = expandSettings(entry, options.redactor, options.expectedKind);
  const { secrets, references } = expandSecrets(entry, options);
  const { ignore = [], checks = [] } = item.values;
  const attachments = entry.object(
    Object.fromEntries(Object.entries(item.values).filter(([key]) => isAttachmentKey(key))),
  );
  const uid = entry.text('uid') || undefined;
  const expandedChecks = checks.map((check, index): Check =>
    'query' in check
      ? { ...check, query: entry.object(check.query, 'checks', index, 'query') }
      : { proxy: entry.text('checks', index, 'proxy') ?? '' },
  );
  return {
    settings: resolved.settings,
    unresolved: [...resolved.unresolved, ...entry.unresolved],
    sensitive: [...resolved.sensitive, ...Object.keys(entry.origins)],
    uid,
    orgId: entry.orgId(),
    isDefault: entry.boolean('isDefault'),
    secrets,
    references: { ...resolved.references, ...entry.origins, ...references },
    attachments,
    ignore: ignore.map(parseIgnorePath),
    protect: entry.boolean('protect') ?? false,
    checks: expandedChecks,
    blankIdentity: findBlankIdentity(item, options.scope),
    nearMisses: item.nearMisses ?? [],
    each: item.each,
    locate: (path) => item.locate(path),
  };
}

function findBlankIdentity(item: Declared<EntryValues>, { env, vars }: Scope): Position | undefined {
  const isBlank = (part: Part) => {
    const name = part.kind === 'variable' && !part.fallback ? nameOf(part, { env, vars, each: item.each }) : undefined;
    return name !== undefined && !Object.hasOwn(vars, name) && env[name] === '';
  };
  const key = (['name', 'uid'] as const).find(
    (field) => item.values[field]?.includes('$') && partsOf(item.values[field]).some(isBlank),
  );
  return key && item.locate([key]);
}

function parseIgnorePath(text: string): Path {
  return parseField(text.replace(/\[(\d+)\]/g, '.$1'));
}

function expandDeletion(deletion: ItemExpansion<DeletionValues>): DesiredDeletion {
  const [name, uid] = ['name', 'uid'].map((key) => {
    const value = deletion.text(key);
    if (value === '') deletion.fail('bad-value', `${key} expands to nothing. Give its variable a value.`, [key]);
    return value;
  });
  const allowInUse = deletion.boolean('allowInUse') ?? false;
  return {
    name,
    uid,
    orgId: deletion.orgId(),
    allowInUse,
    nearMisses: deletion.item.nearMisses ?? [],
    locate: (path) => deletion.item.locate(path),
  };
}
