// After a pull both sides agree, so no plan will say that access has widened. Pull has to.
import { isDeepStrictEqual } from 'node:util';
import { type Json, listAt, objectAt, omitKeys, textAt } from '../../model/json.js';
import { LEVELS } from '../../plan/attachments/grantees.js';
import type { PlannedAttachment } from '../../plan/attachments/table.js';
import { fits } from './align.js';

/** Whether two grants, or two items of label rules, are for the same people. */
export function haveSameHolder(wanted: Json | undefined, live: Json | undefined): boolean {
  const holderOf = (item: Json | undefined) => omitKeys(objectAt(item), ['permission', 'rules']);
  return fits(holderOf(wanted), holderOf(live));
}

/** Whether Grafana's side may let someone see or do more than git's, by the rules that a plan has for the reverse. */
export function isWiderInGrafana({ key, before, after }: PlannedAttachment): boolean {
  const [inGrafana, inGit] = [listAt(before), listAt(after)];
  if (key === 'labelRules') return inGit.some((item) => !inGrafana.some((held) => isDeepStrictEqual(item, held)));
  return key === 'permissions' && inGrafana.some((held) => !inGit.some((grant) => covers(grant, held)));
}

function covers(grant: Json, held: Json): boolean {
  const level = LEVELS.indexOf(textAt(held, 'permission'));
  return haveSameHolder(grant, held) && level !== -1 && LEVELS.indexOf(textAt(grant, 'permission')) >= level;
}
