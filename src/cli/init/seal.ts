// The first line of a generated file tells a later run whose it is, and whether someone has edited it.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { CiSystem } from './pipeline.js';

const SEAL = /^# Written by "grafsync init --ci \w+"(?: in (.*)\/)?, which .* \((\w+)\)\.\n/;

export function sealed(text: string, system: CiSystem, directory: string): string {
  const place = directory === '' ? '' : ` in ${directory}/`;
  return `# Written by "grafsync init --ci ${system}"${place}, which rewrites it for as long as it is unedited (${digest(text, directory)}).\n${text}`;
}

/** The folder of the project that it was written for, from the repository's root. */
export function sealedFor(text: string): string | undefined {
  const seal = SEAL.exec(text);
  return seal ? (seal[1] ?? '') : undefined;
}

export function isUntouched(text: string, directory: string): boolean {
  return SEAL.exec(text)?.[2] === digest(text.replace(SEAL, ''), directory);
}

/** Git may have converted its line ends. */
export function readIfThere(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8').replaceAll('\r\n', '\n');
  } catch {
    return undefined;
  }
}

function digest(text: string, directory: string): string {
  return createHash('sha256').update(`${directory}\0${text}`).digest('hex').slice(0, 12);
}
