// Data source files in the many ways that people write them.
import type { Dice } from './dice.js';

/** Text that goes into the file as it is. */
class Raw {
  constructor(readonly text: string) {}
}

const isCollection = (value) => typeof value === 'object' && !(value instanceof Raw);
const snakeCase = (key: string) => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

class Printer {
  readonly #dice: Dice;
  readonly #step: number;
  readonly #listStep: number;

  constructor(dice: Dice) {
    this.#dice = dice;
    this.#step = dice.pick(2, 4);
    this.#listStep = dice.pick(0, this.#step);
  }

  #remark = () => (this.#dice.oneIn(5) ? `  # ${this.#dice.word()}` : '');

  #scalar(value, inFlow: boolean): string {
    if (value instanceof Raw) return value.text;
    if (typeof value !== 'string') return String(value);
    return this.#dice.pick(`"${value}"`, `'${value}'`, inFlow && value.includes('{') ? `"${value}"` : value);
  }

  #flow(value, indent?: string): string {
    if (!isCollection(value)) return this.#scalar(value, true);
    const [open, close] = Array.isArray(value) ? '[]' : '{}';
    const items = Object.entries(value).map(([key, child]) => this.#key(value, key, ' ') + this.#flow(child));
    if (indent === undefined || items.length === 0) return open + items.join(', ') + close;
    const last = this.#dice.pick('', ',');
    const lines = items.map((item, i) => `${indent}  ${item}${i < items.length - 1 ? ',' : last}${this.#remark()}\n`);
    return `${open}\n${lines.join('')}${indent} ${close}`;
  }

  #key = (holder, key: string, gap = '') => (Array.isArray(holder) ? '' : `${key === 'p*' ? '"p*"' : key}:${gap}`);

  block(value, column: number): string {
    const dice = this.#dice;
    const indent = ' '.repeat(column);
    const items = Object.entries(value).map(([key, child], index) => {
      const above = index > 0 && dice.oneIn(6) ? dice.pick('\n', `${indent}# ${dice.word()}\n`) : '';
      const head = above + (index > 0 ? indent : '') + (Array.isArray(value) ? '-' : this.#key(value, key));
      if (typeof child === 'string' && key === 'note')
        return `${head} ${dice.pick('|', '|-', '>-')}${this.#remark()}\n${indent}  ${child}\n`;
      if (!isCollection(child)) return `${head} ${this.#scalar(child, false)}${this.#remark()}\n`;
      if (Object.keys(child).length === 0 || (key !== 'datasources' && dice.oneIn(4))) {
        return `${head} ${this.#flow(child, dice.pick(undefined, indent))}${this.#remark()}\n`;
      }
      if (Array.isArray(value)) return `${head} ${this.block(child, column + 2)}`;
      const inner = column + (Array.isArray(child) ? this.#listStep : this.#step);
      return `${head}${this.#remark()}\n${' '.repeat(inner)}${this.block(child, inner)}`;
    });
    return items.join('');
  }
}

function entry(dice: Dice, index: number, { mayOverride, isJson, isOld }) {
  const some = (fields: object) => dice.shuffled(Object.entries(fields).filter(() => dice.oneIn(2)));
  const word = () => (mayOverride && dice.oneIn(6) ? `${dice.word()}-\${STAGE}` : dice.word());
  const hasAnchors = mayOverride && !isJson;
  const settings = some({
    timeout: 60,
    method: word(),
    note: dice.word(),
    enabled: true,
    tags: [word(), word(), word()],
    nested: { depth: 1, deeper: { only: word() } },
    links: [0, 1].map(() => ({ name: word(), url: word() })),
    ...(hasAnchors && { '<<': new Raw('*common'), borrowed: new Raw('*common') }),
  });
  const fields = [
    ...Object.entries({ name: `Source ${index}`, type: 'some-datasource', url: `http://${word()}.example` }),
    ...some({
      uid: `s${index}`,
      user: word(),
      database: word(),
      access: 'proxy',
      withCredentials: false,
      secureJsonData: { password: '${PASSWORD}' },
      ...(mayOverride && dice.oneIn(2) && { overrides: { [dice.pick('prod', 'p*')]: { user: dice.word() } } }),
    }),
    ...(dice.oneIn(6) ? [] : [['jsonData', Object.fromEntries(settings)]]),
  ];
  return Object.fromEntries(dice.shuffled(fields).map(([key, value]) => [isOld ? snakeCase(key) : key, value]));
}

/** References, anchors and overrides come only where an override can stand in for them. */
export function writtenFile(dice: Dice, mayOverride: boolean) {
  const [isJson, isOld] = [dice.oneIn(5), dice.oneIn(6)];
  let count = 0;
  const document = () => ({
    ...(!isOld && { apiVersion: 1 }),
    ...(!isJson && { 'x-common': new Raw('&common { region: eu, zones: [a, b] }') }),
    datasources: Array.from({ length: 1 + dice.below(2) }, () => entry(dice, count++, { mayOverride, isJson, isOld })),
  });
  const printer = new Printer(dice);
  let text = isJson
    ? `${JSON.stringify(document(), null, dice.pick<string | number>(0, 2, '\t'))}\n`
    : Array.from({ length: dice.pick(1, 1, 2) }, () => printer.block(document(), 0)).join('---\n');
  if (dice.oneIn(4)) text = text.slice(0, -1);
  if (dice.oneIn(4)) text = text.replaceAll('\n', '\r\n');
  const utf16 = Buffer.from(`\uFEFF${text}`, 'utf16le');
  const bytes = dice.pick(
    ...Array(4).fill(Buffer.from(text)),
    Buffer.from(`\uFEFF${text}`),
    utf16,
    Buffer.from(utf16).swap16(),
  );
  return { name: isJson ? 'main.json' : 'main.yaml', bytes, count };
}
