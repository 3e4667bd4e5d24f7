import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parse, stringify } from 'yaml';
import { apply, plan, pull } from '../../../src/index.js';
import { isWrite, sandboxForTest } from '../../support/cli.js';
import { PROPERTY_TIMEOUT_MS, propertyOptions, withWorkspace } from '../../support/properties.js';
import { Dice } from './dice.js';
import { expectSameBytesApartFrom } from './same-bytes.js';
import { editInUi } from './ui-edits.js';
import { writtenFile } from './written-files.js';

const errorsIn = ({ diagnostics }) => diagnostics.filter(({ severity }) => severity === 'error');
const fieldsIn = ({ workspaces }) =>
  workspaces[0].changes.flatMap(({ patch }) => patch).filter(({ path }) => !path.startsWith('/secureJsonData/'));

/** Applies a file, edits its sources in Grafana and pulls. It returns the number of fields that were pulled. */
async function expectRoundTrip(
  dice: Dice,
  sandbox,
  cwd: string,
  { name, bytes, names, env, secrets, workspaces, mayEdit },
) {
  const path = join(cwd, 'datasources', name);
  mkdirSync(join(cwd, 'datasources'));
  writeFileSync(path, bytes);
  if (workspaces) writeFileSync(join(cwd, 'grafsync.yaml'), stringify({ workspaces }));
  const own = {
    cwd,
    env: { ...env, GRAFANA_URL: sandbox.url, GRAFANA_TOKEN: sandbox.token },
    workspace: workspaces && 'prod',
  };
  const withSecrets = { ...own, env: { ...own.env, ...secrets } };
  expect(errorsIn(await apply(withSecrets))).toEqual([]);
  const planOfDev = async () =>
    workspaces?.dev && fieldsIn(await plan({ cwd, workspace: 'dev', env: { ...secrets, ...workspaces.dev.env } }));
  const dev = await planOfDev();

  const org = sandbox.org();
  const uids = names.map((wanted) => org.all().find((source) => source.name === wanted).uid);
  const touched = uids.map((uid) => editInUi(dice, org, uid, mayEdit));
  sandbox.requests.length = 0;
  const pulled = await pull(own);
  expect(errorsIn(pulled), bytes.toString()).toEqual([]);
  expect(sandbox.requests.filter(isWrite)).toEqual([]);

  const planned = await plan(withSecrets);
  expect([errorsIn(planned), fieldsIn(planned)]).toEqual([[], []]);
  expect(await planOfDev()).toEqual(dev);
  expectSameBytesApartFrom(touched, bytes, readFileSync(path));
  expect(readdirSync(join(cwd, 'datasources'))).toEqual([name]);
  return pulled.workspaces[0].sources.flatMap(({ fields }) => fields).length;
}

const prodAt = ({ url }) => ({ url, token: '${GRAFANA_TOKEN}', vars: { STAGE: 'prod' } });

it(
  'after edits in Grafana and a pull, no field differs, and no other byte and no other workspace has changed',
  async () => {
    const empty = await sandboxForTest();
    const dev = Object.defineProperty({ url: empty.url, token: '${DEV_TOKEN}' }, 'env', {
      value: { DEV_TOKEN: empty.token, STAGE: 'dev' },
    });
    const options = propertyOptions(40);
    let fields = 0;
    const property = fc.asyncProperty(fc.noShrink(fc.noBias(fc.nat())), (seed) =>
      withWorkspace({}, async (sandbox, cwd) => {
        const dice = new Dice(seed);
        const workspaces = dice.pick(undefined, { prod: prodAt(sandbox) }, { dev, prod: prodAt(sandbox) });
        const { name, bytes, count } = writtenFile(dice, workspaces !== undefined);
        const names = Array.from({ length: count }, (_, index) => `Source ${index}`);
        fields += await expectRoundTrip(dice, sandbox, cwd, {
          name,
          bytes,
          names,
          workspaces,
          secrets: { PASSWORD: 'a-password' },
        });
      }),
    );
    await fc.assert(property, options);
    expect(fields).toBeGreaterThan(3 * options.numRuns);
  },
  PROPERTY_TIMEOUT_MS,
);

it(
  'the same holds for every real file',
  async ({ skip }) => {
    skip(!process.env.GRAFSYNC_CORPUS, 'GRAFSYNC_CORPUS does not name a folder of real files');
    const folder = join(process.env.GRAFSYNC_CORPUS, 'provisioning');
    const files = readdirSync(folder).filter((name) => name.endsWith('.yaml'));
    let fields = 0;
    for (const name of files) {
      const bytes = readFileSync(join(folder, name));
      const env = Object.fromEntries(
        [...bytes.toString().matchAll(/\$(?:__env\{|\{)?([A-Za-z]\w*)/g)].map(([, variable]) => [
          variable,
          `of-${variable}`,
        ]),
      );
      const names = parse(bytes.toString()).datasources.map((entry) => entry.name.replace(/\$\{?(\w+)\}?/g, 'of-$1'));
      // What pull refuses to write has its own tests.
      const mayEdit = (key, value) =>
        !/(password|secret|token|key)\d*"|:[^/]*@|of-\w*(PASS|SECRET|TOKEN|KEY)/i.test(
          JSON.stringify({ [key]: value }),
        );
      await withWorkspace({}, async (sandbox, cwd) => {
        const dice = new Dice(`${propertyOptions(0).seed} ${name}`);
        const given = { name, bytes, names, env, mayEdit, workspaces: { prod: prodAt(sandbox) } };
        fields += await expectRoundTrip(dice, sandbox, cwd, given);
      });
    }
    expect(fields).toBeGreaterThan(2 * files.length);
  },
  PROPERTY_TIMEOUT_MS,
);
