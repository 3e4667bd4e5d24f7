import { isDeepStrictEqual } from 'node:util';
import type { Dice } from './dice.js';

export type Path = (string | number)[];

/** Where a file had to change, as it was and as it is. An added item of a list has no place in the first. */
export interface Touched {
  before?: Path;
  after?: Path;
}

const AWKWARD = [
  (word) => word,
  (word) => `${word} costs $5, \${HOME} and $__file{x}`,
  (word) => `${word}: a # b`,
  (word) => `it's "${word}" \\n`,
  (word) => `[${word}], {b}`,
  (word) => ` ${word} `,
  (word) => `${word}\n# second line\n`,
  (word) => `*${word}`,
  (word) => `${word} é 😀\u2028\t`,
  (word) => `0${word.replace(/\D/g, '')}`,
  (word) => `- ${word}:`,
];

const text = (dice: Dice) => dice.pick(...AWKWARD)(dice.word());

function value(dice: Dice, depth = 0) {
  const kind = dice.below(depth < 2 ? 8 : 5);
  if (kind < 3) return text(dice);
  if (kind < 5) return Number(dice.word().replace(/\D/g, '')) + dice.pick(0, 0.5, 1e9);
  if (kind === 5) return { [dice.pick('inner', 'a b', 'true', '1', '<<')]: value(dice, depth + 1), on: dice.oneIn(2) };
  return [value(dice, depth + 1), value(dice, depth + 1)];
}

const isCollection = (found) => typeof found === 'object' && found !== null;

function editWithin(dice: Dice, holder, key: string | number, path: Path): Touched {
  const old = holder[key];
  const here = [...path, key];
  if (isCollection(old) && !dice.oneIn(6)) {
    const keys = Object.keys(old).map((own) => (Array.isArray(old) ? Number(own) : own));
    if (keys.length > 0 && !dice.oneIn(3)) return editWithin(dice, old, dice.pick(...keys), here);
    if (!Array.isArray(old)) return editWithin(dice, old, dice.word(), here);
    const index = dice.below(old.length + 1);
    old.splice(index, 0, isCollection(old[0]) ? { name: text(dice) } : text(dice));
    return { after: [...here, index] };
  }
  if (old !== undefined && dice.oneIn(3)) {
    if (!Array.isArray(holder)) delete holder[key];
    else holder.splice(Number(key), 1);
    return Array.isArray(holder) ? { before: here } : { before: here, after: here };
  }
  holder[key] = typeof old === 'boolean' ? !old : value(dice);
  return { before: here, after: here };
}

/** Saves a few changes to a source as a person would, at most one in each setting. */
export function editInUi(dice: Dice, org, uid: string, mayEdit = (_key: string, _value: unknown) => true): Touched[] {
  const [old, row] = [org.get(uid), org.get(uid)];
  const touched: Touched[] = [];
  const fields = {
    name: () => `${row.name} ${dice.pick('renamed', '$2', '#2', '(é: 2)')}`,
    url: () => `http://${dice.word()}.example/$x?a=1#b`,
    user: () => (row.user && dice.oneIn(2) ? '' : text(dice)),
    database: () => (row.database && dice.oneIn(2) ? '' : text(dice)),
    withCredentials: () => !row.withCredentials,
    access: () => (row.access === 'proxy' ? 'direct' : 'proxy'),
  };
  for (const [key, make] of Object.entries(fields)) {
    if (!dice.oneIn(4) || (key === 'url' && row.url === '') || !mayEdit(key, row[key])) continue;
    row[key] = make();
    touched.push({ before: [key], after: [key] }, ...(key === 'name' ? [{ after: ['uid'] }] : []));
  }
  const keys = Object.keys(row.jsonData).filter((key) => key !== 'grafsync' && mayEdit(key, row.jsonData[key]));
  for (const key of [...keys, dice.word(), dice.word()]) {
    if (dice.oneIn(3)) touched.push(editWithin(dice, row.jsonData, key, ['jsonData']));
  }
  if (!isDeepStrictEqual(row, old)) org.put({ ...row, version: row.version + 1 });
  return touched;
}
