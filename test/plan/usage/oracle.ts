// A second, naive account of how Grafana resolves. It works on the drawn references, never on dashboard JSON, and
// shares no code with the product.

export interface Row {
  id: number;
  uid: string;
  name: string;
  type: string;
  isDefault: boolean;
}

export type Drawn =
  | { kind: 'text'; text: string }
  | { kind: 'uid'; text: string }
  | { kind: 'default' }
  | { kind: 'type'; type: string }
  | { kind: 'variable'; type: string; regex: string; saved: string }
  /** `ds-${v}`. With `isQueried`, only the first of the values is stored in the dashboard. */
  | { kind: 'template'; values: string[]; isQueried: boolean };

/** What a viewer gets. Unless `isPinned`, any of several sources would have done. */
export type Shown = { row: Row; isPinned: boolean } | undefined;

export const AMAZON = 'grafana-amazonprometheus-datasource';

export function speaks(type: string): string {
  return type === AMAZON ? 'prometheus' : type;
}

/** One answer for each thing that the reference can be made to show. */
export function show(drawn: Drawn, rows: Row[], major: number): Shown[] {
  const pinned = (row: Row | undefined) => row && { row, isPinned: true };
  const anyOf = ([row]: Row[]) => row && { row, isPinned: false };
  const theDefault = rows.find((row) => row.isDefault);
  const lookUp = (text: string) =>
    rows.find((row) => row.uid === text) ??
    rows.find((row) => row.name === text) ??
    rows.find((row) => `${row.id}` === text);
  const ofType = (type: string) =>
    rows.filter((row) => row.type === type || (major >= 12 && speaks(row.type) === type));

  switch (drawn.kind) {
    case 'text':
      return [pinned(lookUp(drawn.text))];
    case 'uid':
      return [pinned(rows.find((row) => row.uid === drawn.text))];
    case 'default':
      return [pinned(theDefault)];
    case 'type':
      return [
        theDefault && speaks(theDefault.type) === speaks(drawn.type) ? pinned(theDefault) : anyOf(ofType(drawn.type)),
      ];
    case 'template':
      return drawn.values.map((value) => pinned(lookUp(`ds-${value}`)));
    case 'variable': {
      const [, body, flags] = drawn.regex.split('/');
      const regex = body ? new RegExp(body, flags) : new RegExp(drawn.regex && `^${drawn.regex}$`);
      const options = ofType(drawn.type).filter((row) => regex.test(row.name));
      const saved =
        drawn.saved === 'default'
          ? ofType(drawn.type).find((row) => row === theDefault && regex.test('default'))
          : options.find((row) => row === lookUp(drawn.saved));
      return [pinned(saved) ?? anyOf(options)];
    }
  }
}

export function isIntact(was: Shown, is: Shown): boolean {
  if (!was) return true;
  if (!is || speaks(is.row.type) !== speaks(was.row.type)) return false;
  return !was.isPinned || is.row.uid === was.row.uid;
}
