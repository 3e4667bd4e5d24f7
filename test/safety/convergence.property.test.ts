import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { apply, drift, plan } from '../../src/index.js';
import { type Fault, GRAFANA_VERSIONS, type StoredSource } from '../../src/sandbox/index.js';
import { FINGERPRINT_KEY, isWrite } from '../support/cli.js';
import { PROPERTY_TIMEOUT_MS, propertyOptions, withWorkspace } from '../support/properties.js';

// Few uids and names, so that swaps, reuse and clashes are common. The last uid is derived from the name "Loki".
const uid = fc.constantFrom('a', 'b', 'c', 'd', 'e', 'P8E80F9AEF21F6940');
const name = fc.constantFrom('A', 'B', 'C', 'D', 'Loki', 'é/?%');
const rarely = fc.nat(9).map((roll) => roll === 9);
const optional = <Value>(arbitrary: fc.Arbitrary<Value>) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const settings = {
  name,
  type: fc.constantFrom('prometheus', 'loki', 'postgres'),
  url: fc.constantFrom('http://one.example', 'http://two.example'),
  user: fc.constantFrom('', 'u'),
  jsonData: fc.dictionary(
    fc.constantFrom('x', 'y'),
    fc.constantFrom<unknown>(1, 'v', '', false, [], [1, 2], { z: 1 }),
    { noNullPrototype: true },
  ),
  secureJsonData: fc.dictionary(fc.constantFrom('password', 'token'), fc.constantFrom('one', 'two'), {
    noNullPrototype: true,
  }),
};
const distinct = <Item extends { uid?: string; name: string }>(items: Item[]) =>
  items.filter(
    (item, index) =>
      items.findIndex((other) => other.name === item.name || (item.uid && other.uid === item.uid)) === index,
  );

const liveSource = fc.record({
  ...settings,
  uid,
  version: fc.integer({ min: 1, max: 3 }),
  isDefault: fc.nat(3).map((roll) => roll === 3),
  readOnly: fc.nat(29).map((roll) => roll === 29),
  marker: fc.oneof(
    { arbitrary: fc.constant('ours'), weight: 12 },
    ...['none', 'none', 'ownerless', 'copied', 'protected', 'theirs'].map((kind) => ({
      arbitrary: fc.constant(kind),
      weight: 1,
    })),
  ),
});
const entry = fc.record({
  ...settings,
  uid: fc.option(uid, { nil: undefined }),
  isDefault: optional(fc.boolean()),
  protect: rarely,
  correlations: optional(
    fc.array(
      fc.record({
        label: fc.constantFrom('k', 'l'),
        type: fc.constant('external'),
        config: fc.constant({ field: 'f', target: { url: 'http://x.example' } }),
      }),
      { maxLength: 2 },
    ),
  ),
});
const fault = fc.constantFrom<Fault>(
  { kind: 'reply', status: 429, headers: { 'retry-after': '0' } },
  { kind: 'reply', status: 500 },
  { kind: 'reply', status: 200, body: '<html>Sign in</html>' },
  { kind: 'reply', status: 302, headers: { location: '/login' } },
  { kind: 'drop' },
  { kind: 'lose-reply' },
  { kind: 'fail-after-commit' },
  { kind: 'truncate' },
);
const world = fc.record({
  server: fc.record({
    grafanaVersion: fc.constantFrom(...GRAFANA_VERSIONS),
    amg: fc.boolean(),
    failOverlappingWrites: rarely,
  }),
  live: fc.array(liveSource, { maxLength: 8 }).map(distinct),
  entries: fc.array(entry, { maxLength: 8 }).map(distinct),
  deletions: fc.array(fc.oneof(fc.record({ uid }), fc.record({ name })), { maxLength: 2 }),
  prune: fc.nat(3).map((roll) => roll > 0),
  concurrency: fc.integer({ min: 1, max: 5 }),
  faults: fc.array(fc.option(fault, { nil: undefined, freq: 2 }), { maxLength: 50, size: 'max' }),
  // From this request on, the first apply reaches nothing: to Grafana, that is a killed process.
  diesAt: optional(fc.integer({ min: 1, max: 40 })),
});

function markerFor(kind: string, own: string, version: number) {
  const owner = { theirs: 'them', ownerless: undefined }[kind] ?? (kind === 'ownerless' ? undefined : 'us');
  const marker = {
    v: 1,
    uid: kind === 'copied' ? 'elsewhere' : own,
    owner,
    protect: kind === 'protected',
    version,
    secrets: { password: '' },
  };
  return kind === 'none' ? {} : { grafsync: JSON.stringify(marker) };
}

/** A declared default takes the flag from every other source, which is no write to them. */
const apartFromDefault = (row: StoredSource | undefined) => ({ ...row, isDefault: undefined });

it(
  'apply converges from any state through any faults, and touches nothing that is not its own',
  async () => {
    const tally = { blocked: 0, converged: 0 };
    const property = fc.asyncProperty(
      world,
      ({ server, live, entries, deletions, prune, concurrency, faults, diesAt }) =>
        withWorkspace(server, async (sandbox, cwd) => {
          const org = sandbox.org();
          for (const { marker, ...row } of live)
            org.put({
              ...row,
              jsonData: { ...row.jsonData, ...markerFor(marker, row.uid, row.version) },
            } as StoredSource);
          const chosenDefault = entries.find(({ isDefault }) => isDefault);
          const datasources = entries.map((one) =>
            one.isDefault && one !== chosenDefault ? { ...one, isDefault: undefined } : one,
          );
          writeFileSync(
            join(cwd, 'all.json'),
            JSON.stringify({ apiVersion: 1, datasources, deleteDatasources: deletions }),
          );
          writeFileSync(join(cwd, 'grafsync.yaml'), 'sources: [all.json]\nowner: us\n');
          const env = {
            GRAFANA_URL: sandbox.url,
            GRAFANA_TOKEN: sandbox.token,
            GRAFSYNC_FINGERPRINT_KEY: FINGERPRINT_KEY,
          };
          const options = { cwd, env, prune, concurrency, retryDelayMs: 0, maxDeletes: 9, allowEmpty: true };
          const before = org.all();

          const first = await plan(options);
          await drift(options);
          expect(sandbox.requests.filter(isWrite)).toEqual([]);
          expect(first.workspaces[0]?.status).not.toBe('error');

          let seen = 0;
          sandbox.intercept(() => (++seen >= (diesAt ?? Infinity) ? { kind: 'drop' } : faults[seen - 1]));
          const faulty = await apply(options);
          sandbox.intercept(undefined);
          if (faulty.workspaces[0]?.status !== 'ok') await apply(options);
          const second = await plan(options);
          expect(sandbox.peakInFlight).toBeLessThanOrEqual(concurrency);
          expect(faulty.diagnostics.map(({ code }) => code)).not.toContain('internal');

          if (first.workspaces[0]?.status === 'blocked') {
            tally.blocked++;
            return expect(org.all()).toEqual(before);
          }
          tally.converged++;
          expect(second.diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
          expect(
            second.workspaces[0]?.changes.filter(({ action }) => action !== 'orphan' && action !== 'unmanaged'),
          ).toEqual([]);

          // What follows is judged on Grafana's rows alone, not on what the planner says of them.
          const rows = org.all();
          for (const wanted of datasources) {
            const row = rows.find((candidate) => candidate.name === wanted.name);
            expect(row).toMatchObject({
              uid: wanted.uid ?? expect.any(String),
              url: wanted.url,
              user: wanted.user,
              isDefault: wanted.isDefault ?? expect.any(Boolean),
            });
            if (!row?.readOnly) expect(row?.secureJsonData).toMatchObject(wanted.secureJsonData);
            expect(org.correlations().filter(({ sourceUID }) => sourceUID === row?.uid)).toHaveLength(
              wanted.correlations?.length ?? 0,
            );
          }
          if (chosenDefault) expect(rows.filter(({ isDefault }) => isDefault)).toHaveLength(1);
          const created = rows.filter(({ id }) => !before.some((row) => row.id === id));
          expect(created.filter((row) => !datasources.some((wanted) => wanted.name === row.name))).toEqual([]);

          for (const [index, row] of before.entries()) {
            const { marker } = live[index];
            const names = (item: { uid?: string; name?: string }) =>
              item.uid
                ? item.uid === row.uid
                : item.name === row.name || (item.name === 'Loki' && row.uid.startsWith('P'));
            const isNamed = [...datasources, ...deletions].some(names);
            const isPruned = prune && marker === 'ours';
            if (marker === 'theirs' || !(isNamed || isPruned))
              expect(apartFromDefault(org.get(row.uid))).toEqual(apartFromDefault(row));
            if (marker === 'protected' || datasources.some((wanted) => wanted.uid === row.uid))
              expect(org.get(row.uid)?.id).toBe(row.id);
          }
        }),
    );
    await fc.assert(property, propertyOptions(150));
    console.info('Cases:', tally);
    expect(tally.converged).toBeGreaterThan(tally.blocked / 2);
  },
  PROPERTY_TIMEOUT_MS,
);
