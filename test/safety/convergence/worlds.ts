// What the convergence property draws: a server, what it holds, what git declares, and what goes wrong.
import fc from 'fast-check';
import { type Fault, GRAFANA_VERSIONS } from '../../../src/sandbox/index.js';
import { optional, oneIn, weighted } from '../../support/properties.js';
import { asKeys, declaredAccess, heldAccess, offers, plugins } from './access.js';

/** The uid that Grafana derives from the name "Loki". */
const DERIVED = 'P8E80F9AEF21F6940';

// Few uids and names, so that swaps, reuse and clashes are common.
const uid = fc.constantFrom('u1', 'u2', 'u3', 'u4', 'u5', DERIVED);
const name = fc.constantFrom('A', 'B', 'C', 'a', 'Loki', 'é/?%');
const plain = { noNullPrototype: true };
const someOf = <Shape>(shape: { [Key in keyof Shape]: fc.Arbitrary<Shape[Key]> }) =>
  fc.record(shape, { ...plain, requiredKeys: [] });
const word = fc.constantFrom('one', 'two');

const settings = {
  name,
  type: fc.constantFrom('prometheus', 'prometheus', 'loki', 'postgres'),
  url: fc.constantFrom('http://one.example', 'http://two.example'),
  user: fc.constantFrom('', 'u'),
  basicAuthUser: fc.constantFrom('', '', 'b', 'c'),
  jsonData: someOf({
    x: fc.constantFrom<unknown>(1, 'v', '', false, [], [1, 2], { z: 1 }),
    y: someOf({ z: word, w: word }),
    list: fc.array(fc.record({ a: word, b: word }, plain), { maxLength: 2 }),
  }),
  secureJsonData: someOf({ password: word, token: word }),
};

const correlation = fc.record({ label: fc.constantFrom('k', 'l'), field: word, target: fc.nat(11) }, plain);

const liveSource = fc.record(
  {
    ...settings,
    uid,
    version: fc.integer({ min: 1, max: 3 }),
    isDefault: oneIn(4),
    readOnly: oneIn(40),
    marker: weighted({ ours: 24, none: 4, ownerless: 2, copied: 2, protected: 2, theirs: 1 }),
    correlations: fc.oneof(fc.constant([]), fc.array(correlation, { maxLength: 2 })),
    hasProvisionedCorrelations: oneIn(20),
    held: heldAccess,
  },
  plain,
);

const ignore = fc
  .tuple(
    fc.subarray(['url', 'user', 'basicAuthUser', 'isDefault', 'jsonData.x', 'jsonData.y.z', 'secureJsonData.password']),
    optional(fc.constantFrom('', '.list', '.list[0]', '.list[1]', '.list[0].a').map((rest) => `jsonData${rest}`)),
  )
  .map(([fields, more]) => (more ? [...fields, more] : fields));

const entry = fc.record(
  {
    ...settings,
    uid: fc.option(uid, { nil: undefined }),
    isDefault: optional(fc.boolean()),
    protect: oneIn(10),
    ignore: optional(ignore),
    declared: declaredAccess,
    correlations: optional(fc.array(correlation, { maxLength: 2 })),
  },
  plain,
);

const fault = fc.constantFrom<Fault>(
  { kind: 'reply', status: 429, headers: { 'retry-after': '0' } },
  { kind: 'reply', status: 500 },
  { kind: 'reply', status: 200, body: '<html>Sign in</html>' },
  { kind: 'reply', status: 302, headers: { location: '/login' } },
  { kind: 'drop' },
  { kind: 'lose-reply' },
  { kind: 'fail-after-commit' },
  { kind: 'fail-after-commit', status: 403 },
  { kind: 'truncate' },
);

const drawn = fc.record({
  server: fc.record({
    grafanaVersion: fc.constantFrom(...GRAFANA_VERSIONS),
    amg: oneIn(3),
    enterprise: oneIn(4).map((rare) => !rare),
    pluginSpreadMs: fc.constant(0),
    failOverlappingWrites: oneIn(10),
    caseInsensitiveNames: oneIn(4),
  }),
  live: fc.array(liveSource, { maxLength: 6 }),
  /** Each has one panel, which names a source in this way. */
  dashboards: fc.array(fc.oneof(fc.record({ uid }), fc.record({ name })), { maxLength: 2 }),
  entries: fc.array(entry, { maxLength: 6 }),
  deletions: fc.array(
    fc.oneof(
      fc.record({ uid, allowInUse: oneIn(3) }),
      fc.record({ name, allowInUse: oneIn(3) }),
      fc.record({ uid, name }),
    ),
    { maxLength: 2 },
  ),
  /** How git writes its values, in turn. */
  spellings: fc.array(weighted({ text: 5, variable: 1, secret: 1, file: 1 }), { minLength: 1, maxLength: 7 }),
  rules: fc.record({
    prune: oneIn(4).map((rare) => !rare),
    allowInUse: oneIn(3),
    allowEmpty: oneIn(4).map((rare) => !rare),
    maxDeletes: oneIn(10).map((rare) => (rare ? 1 : 9)),
  }),
  plugins,
  hasFingerprintKey: fc.boolean(),
  concurrency: fc.integer({ min: 1, max: 5 }),
  faults: fc.array(fc.option(fault, { nil: undefined, freq: 2 }), { maxLength: 40, size: 'max' }),
  /** The faults start at this request, so that they also meet the writes. */
  faultsFrom: fc.nat(40),
  /** From this request on, the first apply reaches nothing: to Grafana, that is a killed process. */
  diesAt: optional(fc.integer({ min: 1, max: 70 })),
  /** A second apply starts at this request of the first. */
  rivalAt: fc.oneof(fc.constant(undefined), optional(fc.integer({ min: 1, max: 30 }))),
});

type Drawn = typeof drawn extends fc.Arbitrary<infer Value> ? Value : never;

function distinct<Item extends { uid?: string; name: string }>(items: Item[], ignoresCase: boolean) {
  const key = (item: Item) => (ignoresCase ? item.name.toLowerCase() : item.name);
  const clash = (a: Item, b: Item) => key(a) === key(b) || (a.uid !== undefined && a.uid === b.uid);
  return items.filter((item, index) => items.findIndex((other) => clash(item, other)) === index);
}

/** Makes it a state that Grafana can hold, and a file that is valid. */
function possible(world: Drawn) {
  const { caseInsensitiveNames, grafanaVersion } = world.server;
  const live = distinct(world.live, caseInsensitiveNames);
  const entries = distinct(world.entries, caseInsensitiveNames);
  const linked = (drawnOnes: Drawn['live'][0]['correlations'], targets: string[], mayBeExternal: boolean) =>
    drawnOnes.map(({ label, field, target }) => {
      const targetUID = target === 11 ? 'u5' : (targets[target % targets.length] ?? 'u5');
      const link = target === 10 && mayBeExternal ? { type: 'external' } : { type: 'query', targetUID };
      return { label, ...link, config: { field, target: { expr: 'up' } } };
    });
  const hasExternal = Number(grafanaVersion) >= 11;
  const [liveUids, declaredUids] = [live, entries].map((items) => items.flatMap((item) => item.uid ?? []));
  const chosenDefault = entries.find(({ isDefault }) => isDefault);
  return {
    ...world,
    // Elsewhere, no token may install one.
    plugins: world.server.amg ? world.plugins : undefined,
    live: live.map((row) => {
      const offered = offers(world.server, row.type);
      const held = { grants: offered.grants ? row.held.grants : {}, rules: offered.rules ? row.held.rules : {} };
      return { ...row, held, correlations: linked(row.correlations, liveUids, hasExternal) };
    }),
    entries: entries.map(({ declared, ...one }) => ({
      ...one,
      ...asKeys(declared, offers(world.server, one.type)),
      isDefault: one.isDefault && one !== chosenDefault ? undefined : one.isDefault,
      correlations: one.correlations && linked(one.correlations, declaredUids, true),
    })),
  };
}

export const worlds = drawn.map(possible);

export type World = ReturnType<typeof possible>;
export type Entry = World['entries'][0];
export type LiveSource = World['live'][0];
