import { readCorrelation } from '../../model/correlation.js';
import type { Correlation, CorrelationSettings } from '../../model/data-source.js';
import {
  forEachLeaf,
  type JsonObject,
  type Leaf,
  listAt,
  mapLeaves,
  type Path,
  textAt,
  toPointer,
  valueAt,
} from '../../model/json.js';
import { groupBy } from '../../model/memo.js';
import { MASK } from '../../model/secret.js';
import { isAtLeast, type ServerFacts } from '../../model/server-facts.js';
import { lostFrom, withoutEmpty } from '../diff.js';
import type { Attachment, AttachmentWrite } from './attachment.js';

export interface CorrelationRoutes {
  correlations: {
    list(): Promise<Correlation[] | undefined>;
    listFrom(sourceUid: string): Promise<Correlation[]>;
    create(sourceUid: string, correlation: CorrelationSettings): Promise<Correlation>;
    delete(sourceUid: string, uid: string): Promise<void>;
  };
}

interface Pair {
  wanted: CorrelationSettings;
  found: Correlation;
}

type Write = AttachmentWrite<CorrelationRoutes>;

const PROVISIONED = {
  code: 'read-only',
  message:
    'has a provisioned correlation that git does not declare. Declare it, or remove it from the provisioning file on the server.',
} as const;

export const correlations: Attachment<CorrelationRoutes, Correlation[]> = {
  noun: 'correlation',
  unsupportedCode: 'correlations-unsupported',

  async read(routes) {
    const all = await routes.correlations.list();
    return all && { bySource: groupBy(all, ({ sourceUID }) => sourceUID), context: undefined };
  },

  // A file must give a label, though Grafana takes an empty one.
  describe: (live) => live.map((found) => ({ ...comparable(found), label: found.label })),

  /** Correlations have no identity that git could name, so they are matched by their content, in any order. */
  compare(value, live = [], { uid, server }) {
    const declared = listAt(value).map(readCorrelation);
    const exact = pairUp(declared, live, contentOf);
    const { pairs: likely, unpaired: add, left: remove } = pairUpAsFarAsKnown(exact.unpaired, exact.left);
    const pairs = [...exact.pairs, ...likely.map(({ found }) => ({ wanted: found, found }))];
    // An edited one stands in the place of its old self, so that the diff is by field.
    const edits = pairUp(add, remove, ({ label }) => label);
    const lined = [...pairs, ...edits.pairs];
    const copies = new Map<string, number>();
    const countCopy = (correlation: CorrelationSettings) => {
      const content = contentOf(correlation);
      return copies.set(content, (copies.get(content) ?? 0) + 1).get(content) ?? 0;
    };
    for (const { found } of pairs) countCopy(found);

    return {
      declared: declared.map(comparable),
      before: [...lined.map(({ found }) => found), ...edits.left].map(comparable),
      after: [...lined.map(({ wanted }) => wanted), ...edits.unpaired].map(comparable),
      // New ones first, so that a failure leaves an old correlation rather than none.
      writes: [...add.map((wanted) => addition(uid, wanted, countCopy(wanted))), ...remove.map(removal)],
      midway: () =>
        [
          ...add.map((_, index) => [...live, ...add.slice(0, index + 1)]),
          ...remove.map((_, index) => [...pairs.map(({ found }) => found), ...add, ...remove.slice(index + 1)]),
        ]
          .slice(0, -1)
          .map((held) => held.map(comparable)),
      problems: [
        ...(remove.some(({ provisioned }) => provisioned) ? [PROVISIONED] : []),
        ...add.flatMap((wanted) => (server.version ? tooNewFor(server, wanted) : [])).slice(0, 1),
      ],
    };
  },

  needsVersion: (value) => listAt(value).some((json) => featuresOf(readCorrelation(json)).length > 0),

  links: (value) =>
    listAt(value)
      .map((correlation, index) => ({ path: [index, 'targetUID'], uid: textAt(correlation, 'targetUID') }))
      .filter(({ uid }) => uid !== '' && uid !== MASK),
};

/** No route says what a server's correlations can do. Where its version does not either, the write tells. */
function featuresOf({ type, config }: CorrelationSettings): { what: string; since: number; minor?: number }[] {
  return [
    ...(type === 'external' ? [{ what: 'an external correlation', since: 11 }] : []),
    ...(listAt(config, 'transformations').length > 0
      ? [{ what: 'a correlation with transformations', since: 9, minor: 5 }]
      : []),
  ];
}

function tooNewFor(server: ServerFacts, wanted: CorrelationSettings) {
  return featuresOf(wanted)
    .filter(({ since, minor }) => !isAtLeast(server, since, minor))
    .map(({ what }) => ({
      code: 'correlations-unsupported' as const,
      message: `has ${what}, which Grafana ${server.version?.join('.')} cannot store. Remove it, or upgrade Grafana.`,
    }));
}

function comparable({ targetUID, label, description, type, config }: CorrelationSettings): JsonObject {
  return withoutEmpty({ targetUID, label, description, type, config });
}

function contentOf(correlation: CorrelationSettings): string {
  return JSON.stringify(comparable(correlation));
}

/** With secrets skipped, the mask stands for a value that is not known, and any value fits it. */
function pairUpAsFarAsKnown(declared: readonly CorrelationSettings[], live: readonly Correlation[]) {
  const unknownIn = (wanted: CorrelationSettings) => {
    const pointers: string[] = [];
    forEachLeaf(comparable(wanted), (leaf, path) => leaf === MASK && pointers.push(toPointer(path)));
    return pointers.join();
  };
  let [pairs, left]: [Pair[], readonly Correlation[]] = [[], live];
  for (const [unknown, alike] of groupBy(declared, unknownIn)) {
    if (unknown === '' || !alike[0]) continue;
    const sample = comparable(alike[0]);
    const blank = (leaf: Leaf, path: Path) => (valueAt(sample, ...path) === MASK ? MASK : leaf);
    const paired = pairUp(alike, left, (one) => JSON.stringify(mapLeaves(comparable(one), blank)));
    [pairs, left] = [pairs.concat(paired.pairs), paired.left];
  }
  const taken = new Set(pairs.map(({ wanted }) => wanted));
  return { pairs, unpaired: declared.filter((wanted) => !taken.has(wanted)), left };
}

function pairUp(
  declared: readonly CorrelationSettings[],
  live: readonly Correlation[],
  keyOf: (correlation: CorrelationSettings) => string,
) {
  const waiting = groupBy(live.toReversed(), keyOf);
  const pairs: Pair[] = [];
  const unpaired = declared.filter((wanted) => {
    const found = waiting.get(keyOf(wanted))?.pop();
    if (found) pairs.push({ wanted, found });
    return !found;
  });
  const taken = new Set(pairs.map(({ found }) => found));
  return { pairs, unpaired, left: live.filter((found) => !taken.has(found)) };
}

/** Grafana picks a correlation's uid, so a lost reply is settled by counting the `copies` with its content. */
function addition(sourceUid: string, wanted: CorrelationSettings, copies: number): Write {
  return {
    effect: 'add',
    item: comparable(wanted),
    async send(routes) {
      return lostFrom(comparable(wanted), comparable(await routes.correlations.create(sourceUid, wanted)));
    },
    async hasLanded(routes) {
      const live = await routes.correlations.listFrom(sourceUid);
      return live.filter((found) => contentOf(found) === contentOf(wanted)).length >= copies;
    },
  };
}

function removal(found: Correlation): Write {
  const { sourceUID, uid } = found;
  return {
    effect: 'remove',
    item: comparable(found),
    send: (routes) => routes.correlations.delete(sourceUID, uid).then(() => []),
    hasLanded: async (routes) => (await routes.correlations.listFrom(sourceUID)).every((left) => left.uid !== uid),
  };
}
