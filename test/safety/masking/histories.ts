// What the masking property draws: rounds of edits, in git and in Grafana's UI, each followed by commands.
import fc from 'fast-check';
import { GRAFANA_VERSIONS } from '../../../src/sandbox/index.js';
import { ENCODINGS } from '../../secrets/canaries.js';
import { oneIn, optional, weighted } from '../../support/properties.js';
import { PLACES } from './repository.js';

const source = fc.nat(1);
const place = fc.constantFrom(...PLACES);
const kind = fc.constantFrom('file', 'secret variable', 'named variable');
const edit = <const Name extends string, Fields>(
  what: Name,
  fields: { [Key in keyof Fields]: fc.Arbitrary<Fields[Key]> },
) => fc.record({ what: fc.constant(what), source, ...fields }, { noNullPrototype: true });

const plant = edit('plant', { place, kind, form: weighted({ whole: 3, part: 3, password: 1, parameter: 1 }) });
/** `nth` picks one of the places that hold a canary. */
const nth = fc.nat(5);

const gitEdit = fc.oneof(
  { weight: 3, arbitrary: plant },
  { weight: 5, arbitrary: edit('change', { nth, how: fc.constantFrom('remove', 'write out', 'rotate', 'ignore') }) },
  edit('toggle', {
    flag: fc.constantFrom('isDropped', 'isReversed', 'lacksUid', 'linksToOther', 'isDefault', 'protect', 'isDeleted'),
  }),
  edit('touch', {}),
  edit('delete elsewhere', { key: fc.constantFrom('name', 'uid'), kind }),
);

const uiEdit = edit('in the UI', {
  how: fc.constantFrom('reverse lists', 'prepend items', 'rename', 'save', 'remove', 'use by uid', 'use by name'),
});

const command = fc.record(
  {
    // A saved plan costs four slow hashes.
    name: weighted({
      apply: 18,
      plan: 9,
      drift: 6,
      check: 2,
      get: 6,
      list: 3,
      usage: 3,
      export: 6,
      validate: 1,
      save: 1,
    }),
    skipSecrets: oneIn(3),
    preflight: oneIn(6),
    verify: fc.boolean(),
    rollback: fc.boolean(),
    echo: optional(
      fc.record(
        {
          status: fc.constantFrom(400, 403, 409, 500),
          encoding: fc.constantFrom(...Object.keys(ENCODINGS)),
          /** This many writes succeed first. */
          after: fc.nat(2),
        },
        { noNullPrototype: true },
      ),
    ),
  },
  { noNullPrototype: true },
);

export const histories = fc.record({
  grafanaVersion: fc.constantFrom(...GRAFANA_VERSIONS),
  hasFingerprintKey: fc.boolean(),
  /** These are applied first. */
  planted: fc.array(plant, { minLength: 1, maxLength: 8 }),
  rounds: fc.array(
    fc.record({
      edits: fc.array(fc.oneof({ weight: 3, arbitrary: gitEdit }, uiEdit), { maxLength: 3 }),
      commands: fc.array(command, { minLength: 1, maxLength: 2 }),
    }),
    { minLength: 1, maxLength: 3 },
  ),
});

type Drawn<Arbitrary> = Arbitrary extends fc.Arbitrary<infer Value> ? Value : never;

export type History = Drawn<typeof histories>;
export type GitEdit = Drawn<typeof gitEdit>;
export type UiEdit = Drawn<typeof uiEdit>;
export type Command = Drawn<typeof command>;
