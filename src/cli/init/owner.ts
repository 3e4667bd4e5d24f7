import { basename } from 'node:path';
import { badOption } from '../../model/errors.js';
import { isOwnerName, OWNER_RULE } from '../../model/marker.js';

export function chooseOwner(given: string | undefined, folder: string): string {
  const owner = given ?? slugOf(basename(folder));
  if (isOwnerName(owner)) return owner;
  throw badOption(
    given === undefined
      ? "This folder's name does not make an owner. Give one with --owner, such as your team's name."
      : OWNER_RULE,
  );
}

export function slugOf(name: string): string {
  return name
    .normalize('NFKD')
    .replace(/\p{Mark}/gu, '')
    .toLowerCase()
    .replace(/[^\w.]+/g, '-')
    .replace(/^[._-]+|-$/g, '')
    .slice(0, 64);
}
