import { count } from '../model/diagnostic.js';
import type { Pulled, PulledFile, PulledSource } from '../model/pulled.js';
import { type Paint, plain } from './paint.js';
import { safeLine, safeLines } from './safe-text.js';

const WIDENS_ACCESS = '  ! widens access: it may let someone see or do more than git did, and no plan will say so';

export function renderPull({ dryRun, sources, files }: Pulled, paint: Paint = plain): string {
  if (sources.length === 0) return 'No file was changed.\n';
  const total = `${count(sources.length, 'data source')} into ${count(files.length, 'file')}`;
  const lines = [
    ...sources.flatMap((source) => [
      safeLine(describeSource(source)),
      ...(source.widensAccess ? [paint('yellow', WIDENS_ACCESS)] : []),
    ]),
    '',
    ...(dryRun ? files.flatMap((file) => [...diffLines(file, paint), '']) : []),
    dryRun ? `Would pull ${total}. Nothing was saved.` : `Pulled ${total}. Review the edit, and commit it.`,
  ];
  return lines.map((line) => `${line}\n`).join('');
}

function describeSource({ action, name, uid, file, fields, references }: PulledSource): string {
  const title = `${name} (uid ${uid}) in ${file}`;
  if (action === 'export') return `+ ${title}${references.length > 0 ? `, which needs ${references.join(', ')}` : ''}`;
  return `~ ${title}: ${fields.map(({ field, override }) => (override === undefined ? field : `${field} (under overrides.${override})`)).join(', ')}`;
}

function diffLines({ file, created, diff }: PulledFile, paint: Paint): string[] {
  const heads = [`--- ${created ? '/dev/null' : file}`, `+++ ${file}`].map((line) => paint('bold', safeLine(line)));
  const lines = safeLines(diff).split('\n').slice(0, -1);
  return [
    ...heads,
    ...lines.map((line) => paint(line.startsWith('+') ? 'green' : line.startsWith('-') ? 'red' : 'cyan', line)),
  ];
}
