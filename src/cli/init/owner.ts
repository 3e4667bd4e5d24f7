import { basename } from 'node:path';
import { GrafsyncError } from '../../index.js';

const OWNER = /^[A-Za-z\d][\w./-]{0,63}$/;

export function chooseOwner(given: string | undefined, folder: string): string {
  const owner = given ?? slugOf(basename(folder));
  if (OWNER.test(owner)) return owner;
  throw new GrafsyncError(
    'bad-option',
    given === undefined
      ? "This folder's name does not make an owner. Give one with --owner, such as your team's name."
      : '--owner takes 1 to 64 letters, digits, ".", "_", "-" and "/", starting with a letter or digit.',
  );
}

function slugOf(name: string): string {
  return name
    .normalize('NFKD')
    .replace(/\p{Mark}/gu, '')
    .toLowerCase()
    .replace(/[^\w.]+/g, '-')
    .replace(/^[._-]+|-$/g, '')
    .slice(0, 64);
}
