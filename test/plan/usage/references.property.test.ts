import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { apply, exitCodeOf } from '../../../src/index.js';
import { type Fault, GRAFANA_VERSIONS } from '../../../src/sandbox/index.js';
import { isWrite } from '../../support/cli.js';
import { PROPERTY_TIMEOUT_MS, propertyOptions, withWorkspace } from '../../support/properties.js';
import { addDrawn, PLACES } from './drawn-dashboards.js';
import { AMAZON, type Drawn, isIntact, show, speaks } from './oracle.js';

// Few of each, so that most references resolve. One text is both a uid and a name, and one is an id.
const UIDS = ['ds-a', 'ds-b', 'ds-c', 'ds-d', 'ds-e'];
const NAMES = ['prod', 'Prod', 'prod-eu', 'dev', 'ds-x', 'ds-e'];
const uid = fc.constantFrom(...UIDS);
const name = fc.constantFrom(...NAMES);
const text = fc.constantFrom(...UIDS, ...NAMES, '2');
const type = fc.constantFrom('prometheus', 'prometheus', 'prometheus', 'loki', AMAZON);
const oneIn = (odds: number) => fc.nat(odds - 1).map((roll) => roll === odds - 1);
const seldom = <Value>(odds: number, arbitrary: fc.Arbitrary<Value>) =>
  fc.tuple(oneIn(odds), arbitrary).map(([isDrawn, value]) => (isDrawn ? value : undefined));
const kind = (value: string, fields: object = {}) => fc.record({ kind: fc.constant(value), ...fields });

const drawn = fc.oneof(
  kind('text', { text }),
  kind('uid', { text: uid }),
  kind('default'),
  kind('type', { type }),
  kind('variable', {
    type,
    regex: fc.constantFrom('', '', 'prod|dev', '/PROD/i', '(?!dev).+'),
    saved: fc.oneof(fc.constantFrom('', 'default'), text),
  }),
  kind('template', { values: fc.shuffledSubarray(['a', 'b', 'c', 'x'], { minLength: 1 }), isQueried: oneIn(3) }),
) as fc.Arbitrary<Drawn>;

const world = fc.record({
  server: fc.record({
    grafanaVersion: fc.constantFrom(...GRAFANA_VERSIONS),
    refusesSchema2: oneIn(4),
    unifiedAlerting: oneIn(6).map((isOff) => !isOff),
  }),
  live: fc.uniqueArray(
    fc.record({
      row: fc.record({ uid, name, type }),
      link: seldom(4, text),
      correlation: seldom(8, uid),
      fate: fc.constantFrom('kept', 'kept', 'kept', 'deleted', 'deleted', 'unmanaged'),
      edit: fc.record({ name: seldom(4, name), type: seldom(6, type), unlinks: fc.boolean() }),
    }),
    { minLength: 2, maxLength: 5, comparator: ({ row: a }, { row: b }) => a.uid === b.uid || a.name === b.name },
  ),
  creates: fc.array(fc.record({ uid: fc.constantFrom('new', 'ds-e', 'dev'), name, type }), { maxLength: 2 }),
  defaults: fc.record({ was: fc.nat(5), taker: seldom(3, fc.nat(4)), isDeclined: oneIn(3) }),
  uses: fc.array(
    fc.record({ drawn, place: fc.constantFrom(...PLACES), failedReads: seldom(12, fc.constantFrom(1, 99)) }),
    {
      minLength: 1,
      maxLength: 4,
    },
  ),
  allowInUse: oneIn(6),
  faults: fc.array(
    seldom(
      6,
      fc.constantFrom<Fault>(
        { kind: 'reply', status: 500 },
        { kind: 'reply', status: 200, body: '<html>Sign in</html>' },
        { kind: 'drop' },
        { kind: 'lose-reply' },
        { kind: 'truncate' },
      ),
    ),
    { maxLength: 40, size: 'max' },
  ),
  refusedWrite: seldom(3, fc.nat(2)),
});

const linking = (link: string | undefined) => (link ? { serviceMap: { datasourceUid: link } } : {});

/** What git declares: the drawn edits, without those that would make the files or the plan invalid. */
function declare({ live, creates, defaults }) {
  const staying = live.filter(({ fate }) => fate !== 'deleted');
  const renamed = (one) => (one.fate === 'kept' && one.edit.name) || one.row.name;
  const canRename = new Set(staying.map(renamed)).size === staying.length;
  const entries = staying
    .filter(({ fate }) => fate === 'kept')
    .map((one) => ({
      uid: one.row.uid,
      name: canRename ? renamed(one) : one.row.name,
      type: one.edit.type ?? one.row.type,
      jsonData: linking(one.edit.unlinks ? undefined : one.link),
      correlations: one.edit.unlinks ? [] : undefined,
    }));
  for (const create of creates) {
    const others = [...entries, ...staying.filter(({ fate }) => fate === 'unmanaged').map(({ row }) => row)];
    const isTaken = [...entries, ...live.map(({ row }) => row)].some((other) => other.uid === create.uid);
    if (!isTaken && !others.some((other) => other.name === create.name)) entries.push(create);
  }
  return entries.map((entry, index) => ({
    ...entry,
    url: 'http://backend.example',
    isDefault: index === defaults.taker || (defaults.isDeclined ? false : undefined),
  }));
}

function fill(org, { server, live, defaults, uses }, major: number) {
  for (const [index, { row, link, fate }] of live.entries()) {
    const marker = fate !== 'unmanaged' && {
      grafsync: JSON.stringify({ v: 1, uid: row.uid, owner: 'us', version: 1 }),
    };
    org.put({
      ...row,
      url: 'http://backend.example',
      isDefault: index === defaults.was,
      jsonData: { ...linking(link), ...marker },
    });
  }
  for (const { row, correlation } of live)
    if (correlation && org.get(correlation)) org.addCorrelation({ sourceUID: row.uid, targetUID: correlation });
  return uses.flatMap(({ drawn, place, failedReads }, index) => {
    const owner = `use-${index}`;
    if (drawn.kind !== 'uid') addDrawn(org, owner, drawn, place, major >= 12);
    else if (!server.unifiedAlerting) return [];
    else org.addAlertRule({ uid: owner, title: owner, data: [{ refId: 'A', datasourceUid: drawn.text }] });
    if (failedReads) org.breakDashboard(owner, failedReads);
    return [{ owner, drawn }];
  });
}

it(
  'every reference that resolved before an apply resolves after it, or was named in the plan',
  async () => {
    const tally = { applied: 0, deleting: 0, blocked: 0, failed: 0, intact: 0, named: 0, unread: 0 };
    const property = fc.asyncProperty(world, (drawnWorld) =>
      withWorkspace(drawnWorld.server, async (sandbox, cwd) => {
        const { server, live, allowInUse, faults, refusedWrite } = drawnWorld;
        const [org, major] = [sandbox.org(), Number.parseInt(server.grafanaVersion)];
        const uses = fill(org, drawnWorld, major);
        const datasources = declare(drawnWorld);
        writeFileSync(join(cwd, 'all.json'), JSON.stringify({ apiVersion: 1, datasources }));
        writeFileSync(join(cwd, 'grafsync.yaml'), 'sources: [all.json]\nowner: us\nprune: true\n');
        const env = { GRAFANA_URL: sandbox.url, GRAFANA_TOKEN: sandbox.token };
        const options = { cwd, env, retryDelayMs: 0, allowEmpty: true };
        const [before, correlations] = [org.all(), org.correlations()];

        /** Each reference that resolved at the start and is still written somewhere, with what it shows now. */
        const outcomes = () => {
          const links = live.flatMap(({ row, link }) => {
            const now = org.get(row.uid);
            const wasDropped = datasources.some((entry) => entry.uid === row.uid && entry.correlations);
            const targets = correlations.filter(({ sourceUID }) => now && !wasDropped && sourceUID === row.uid);
            return [
              ...(now?.jsonData.serviceMap ? [{ kind: 'text', text: link }] : []),
              ...targets.map(({ targetUID }) => ({ kind: 'uid', text: targetUID })),
            ].map((drawn) => ({ owner: row.uid, drawn }));
          });
          return [...uses, ...links].flatMap(({ owner, drawn }) => {
            const now = show(drawn, org.all(), major);
            return show(drawn, before, major).flatMap((was, index) =>
              was ? [{ owner, drawn, was, is: now[index] }] : [],
            );
          });
        };

        let [requests, writes] = [0, 0];
        sandbox.intercept((request) =>
          isWrite(request) && writes++ === refusedWrite
            ? { kind: 'reply', status: 400, body: { message: 'refused' } }
            : faults[requests++],
        );
        const report = await apply({ ...options, allowInUse });
        sandbox.intercept(undefined);
        const [{ status, changes }] = report.workspaces;
        const { diagnostics } = report;
        expect(diagnostics.map(({ code }) => code)).not.toContain('internal');

        // However the run ends, a delete has broken nothing, unless it was allowed to or had to go first for its name.
        for (const { was, is, owner } of allowInUse ? [] : outcomes()) {
          const freesName = datasources.some((entry) => entry.name.toLowerCase() === was.row.name.toLowerCase());
          if (!org.get(was.row.uid) && !(freesName && status === 'error'))
            expect(is && speaks(is.row.type), `${owner} has lost ${was.row.uid}`).toBe(speaks(was.row.type));
        }

        if (status === 'blocked') {
          tally.blocked++;
          expect(org.all()).toEqual(before);
          // Nor is a block needless: to force the delete does disturb a reference to it, or empties a choice.
          const refused = diagnostics.filter(({ code }) => code === 'in-use').map((found) => org.get(found.uid));
          if (refused.length === 0 || exitCodeOf(await apply({ ...options, allowInUse: true })) !== 0) return;
          const isCaution = (row) =>
            (major < 12 && [...before, ...datasources].some((other) => other.type === AMAZON)) ||
            uses.some(({ drawn }) => [row.uid, row.name, `${row.id}`].includes(drawn.saved));
          const disturbed = outcomes().filter(({ was, is }) => !isIntact(was, is));
          for (const row of refused.filter((one) => !isCaution(one)))
            expect(
              disturbed.filter(
                ({ drawn, was, is }) => was.row.uid === row.uid || (!is && speaks(drawn.type) === speaks(row.type)),
              ),
              row.uid,
            ).not.toEqual([]);
          return;
        }
        if (exitCodeOf(report) !== 0) {
          tally.failed++;
          return;
        }

        tally.applied++;
        if (changes.some(({ action }) => action === 'delete')) tally.deleting++;
        const told = changes.filter((change) => diagnostics.some((found) => found.uid === change.uid));
        const named = told.flatMap(({ usage }) => [...(usage?.usedBy ?? []), ...(usage?.repointed ?? [])]);
        for (const { owner, drawn, was, is } of outcomes()) {
          if (isIntact(was, is)) tally.intact++;
          else if (named.some((use) => use.uid === owner)) tally.named++;
          else {
            // What could not be read cannot be named, so the plan must have said that much.
            const admitsGap = diagnostics.some(({ message }) => message.includes('could not be read'));
            expect(admitsGap, JSON.stringify({ drawn, was, is })).toBe(true);
            tally.unread++;
          }
        }
      }),
    );
    await fc.assert(property, propertyOptions(150));
    console.info('Cases and references:', tally);
    expect(Math.min(tally.deleting, tally.blocked, tally.failed, tally.named)).toBeGreaterThan(0);
  },
  PROPERTY_TIMEOUT_MS,
);
