import { readCorrelation } from '../../model/correlation.js';
import type { Correlation, CorrelationSettings } from '../../model/data-source.js';
import { type JsonObject, listAt, textAt } from '../../model/json.js';
import { groupBy } from '../../model/memo.js';
import { withoutEmpty } from '../diff.js';
import type { Attachment, AttachmentWrite } from './attachment.js';

export interface CorrelationRoutes {
  correlations: {
    list(): Promise<Correlation[] | undefined>;
    listFrom(sourceUid: string): Promise<Correlation[]>;
    create(sourceUid: string, correlation: CorrelationSettings): Promise<Correlation>;
    delete(sourceUid: string, uid: string): Promise<void>;
  };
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
    return all && groupBy(all, ({ sourceUID }) => sourceUID);
  },

  describe: (live) => live.map(comparable),

  /** Correlations have no identity that git could name, so they are matched by their content, in any order. */
  compare(value, live = [], uid) {
    const declared = listAt(value).map(readCorrelation);
    const { pairs, unpaired: add, left: remove } = pairUp(declared, live, contentOf);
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
      problems: remove.some(({ provisioned }) => provisioned) ? [PROVISIONED] : [],
    };
  },

  links: (value) =>
    listAt(value)
      .map((correlation, index) => ({ path: [index, 'targetUID'], uid: textAt(correlation, 'targetUID') }))
      .filter(({ uid }) => uid !== ''),
};

function comparable({ targetUID, label, description, type, config }: CorrelationSettings): JsonObject {
  return withoutEmpty({ targetUID, label, description, type, config });
}

function contentOf(correlation: CorrelationSettings): string {
  return JSON.stringify(comparable(correlation));
}

function pairUp(
  declared: readonly CorrelationSettings[],
  live: readonly Correlation[],
  keyOf: (correlation: CorrelationSettings) => string,
) {
  const waiting = groupBy(live.toReversed(), keyOf);
  const pairs: { wanted: CorrelationSettings; found: Correlation }[] = [];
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
      await routes.correlations.create(sourceUid, wanted);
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
    send: (routes) => routes.correlations.delete(sourceUID, uid),
    hasLanded: async (routes) => (await routes.correlations.listFrom(sourceUID)).every((left) => left.uid !== uid),
  };
}
