// Puts a drawn world into a sandbox and a folder.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Sandbox } from '../../../src/sandbox/index.js';
import { FINGERPRINT_KEY } from '../../support/cli.js';
import { fillPeople } from './access.js';
import type { LiveSource, World } from './worlds.js';

export const OWNER = 'us';

function markerOf({ marker: kind, uid, version }: LiveSource) {
  const marker = {
    v: 1,
    uid: kind === 'copied' ? 'elsewhere' : uid,
    owner: kind === 'ownerless' ? undefined : kind === 'theirs' ? 'them' : OWNER,
    protect: kind === 'protected',
    version,
    secrets: { password: '' },
  };
  return kind === 'none' ? {} : { grafsync: JSON.stringify(marker) };
}

export function fillGrafana(sandbox: Sandbox, { live, dashboards }: World) {
  const org = sandbox.org();
  fillPeople(sandbox);
  for (const source of live) {
    const { marker: _, held, correlations, hasProvisionedCorrelations, ...row } = source;
    org.put({ ...row, jsonData: { ...row.jsonData, ...markerOf(source) } });
    for (const [grantee, level] of Object.entries(held.grants)) org.grant(row.uid, grantee, level);
    org.setLabelRules(row.uid, held.rules);
    for (const correlation of correlations) {
      const isShown = !correlation.targetUID || live.some(({ uid }) => uid === correlation.targetUID);
      org.addCorrelation({ ...correlation, sourceUID: row.uid, provisioned: hasProvisionedCorrelations && isShown });
    }
  }
  for (const [index, reference] of dashboards.entries()) {
    const panel = { id: 1, type: 'timeseries', datasource: 'name' in reference ? reference.name : reference };
    org.addDashboard({ uid: `d${index}`, title: `Dashboard ${index}`, panels: [panel] });
  }
}

/** Writes the files, with references in place of some values, and gives the variables that they need. */
export function fillRepository(cwd: string, { entries, deletions, spellings, plugins, hasFingerprintKey }: World) {
  const env: Record<string, string> = hasFingerprintKey ? { GRAFSYNC_FINGERPRINT_KEY: FINGERPRINT_KEY } : {};
  let turn = 0;
  const spell = (key: string, value: unknown) => {
    if (['ignore', 'type'].includes(key)) return { value };
    if (typeof value === 'object' || value === undefined || value === '' || key === 'apiVersion') return undefined;
    const spelling = spellings[turn++ % spellings.length];
    if (spelling === 'text') return undefined;
    const text = typeof value === 'string' ? value : JSON.stringify(value);
    // A uid stays readable, because the property finds a change by it.
    if (spelling === 'file' && key !== 'uid') {
      writeFileSync(join(cwd, `value-${turn}`), `${text}\n`);
      return { value: `$__file{value-${turn}}` };
    }
    const variable = spelling === 'secret' && key !== 'uid' ? `V${turn}_TOKEN` : `V${turn}`;
    env[variable] = text;
    return { value: `\${${variable}}` };
  };
  const spelt = (value: unknown, key = ''): unknown => {
    const chosen = spell(key, value);
    if (chosen) return chosen.value;
    if (Array.isArray(value)) return value.map((item) => spelt(item));
    if (typeof value !== 'object' || value === null) return value;
    return Object.fromEntries(Object.entries(value).map(([inner, item]) => [inner, spelt(item, inner)]));
  };
  const file = spelt({ apiVersion: 1, datasources: entries, deleteDatasources: deletions });
  writeFileSync(join(cwd, 'all.json'), JSON.stringify(file));
  writeFileSync(
    join(cwd, 'grafsync.yaml'),
    JSON.stringify({ sources: ['all.json'], owner: OWNER, plugins: plugins && [plugins] }),
  );
  return env;
}
