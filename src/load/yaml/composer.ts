import { Composer, type ErrorCode, Schema, type ScalarTag } from 'yaml';

export interface SyntaxProblem {
  code: ErrorCode;
  at: number;
}

type Place = number | readonly number[] | { offset: number };

/** The library joins a quoted value a character at a time, which V8 keeps at 32 bytes each until it is first read. */
const TEXT: ScalarTag = {
  tag: 'tag:yaml.org,2002:str',
  default: true,
  resolve: (text) => {
    /./s.test(text);
    return text;
  },
};

// Scalars stay text, because their type depends on their place. The symbol names the tag of untagged scalars.
const FAILSAFE = new Schema({ schema: 'failsafe', resolveKnownTags: false, merge: false });
const schema = Object.create(FAILSAFE, {
  tags: { value: FAILSAFE.tags.map((tag) => (tag.tag === TEXT.tag ? TEXT : tag)) },
  [Symbol.for('yaml.scalar')]: { value: TEXT },
}) as Schema;

/** The library's composer. Left alone, it would keep an Error with a stack trace for each of a million problems. */
export function createComposer(onProblem: (problem: SyntaxProblem) => void): Composer {
  const onError = (place: Place, code: ErrorCode, _message: string, isWarning?: boolean) => {
    if (isWarning) return;
    onProblem({ code, at: typeof place === 'number' ? place : 'offset' in place ? place.offset : (place[0] ?? 0) });
  };
  // Its check for duplicate keys is quadratic.
  return Object.assign(new Composer({ schema, uniqueKeys: false }), { onError } as object);
}
