import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { Loader } from '../../src/load/loader.js';
import type { Diagnostic } from '../../src/model/diagnostic.js';

/** A folder with `files` in it, removed after the test. */
export function folderWith(files: Record<string, string | Buffer>): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'grafsync-load-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export async function loadText(content: string | Buffer, name = 'a.yaml') {
  const { files, diagnostics } = await new Loader(folderWith({ [name]: content })).load([name]);
  const declared = files.flatMap(({ entries }) => entries);
  return {
    declared,
    entries: declared.map(({ values }) => values),
    deletions: files.flatMap(({ deletions }) => deletions.map(({ values }) => values)),
    diagnostics,
    found: summarize(diagnostics),
  };
}

/** Loads one entry whose further keys, given as `lines`, start on line 6. */
export async function loadEntry(lines: string, type = 'prometheus') {
  const url = /sql|postgres/.test(type) ? 'db:5432' : 'http://host';
  const head = `apiVersion: 1\ndatasources:\n  - name: A\n    type: ${type}\n    url: ${url}\n`;
  const result = await loadText(`${head}${lines.replace(/^/gm, '    ')}\n`);
  return { ...result, entry: result.entries[0] };
}

export function summarize(diagnostics: Diagnostic[]): string[] {
  return diagnostics.map(({ severity, code, line }) => [severity, code, line].filter(Boolean).join(' '));
}
