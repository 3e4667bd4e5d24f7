import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { usage } from '../../../src/index.js';
import { withWorkspace } from '../../support/properties.js';
import { statuses } from './support.js';

const corpus = process.env.GRAFSYNC_CORPUS ?? '';
const folder = join(corpus, 'dashboards');
const BUILT_IN = /^(-- .* --|grafana|default|__expr__|-100|)$/;

/** A plain search of the text, which knows nothing of the resolver or of a dashboard's structure. */
function search(json: string) {
  const text = json.replaceAll('%22', '"').replaceAll('%7B', '{').replaceAll('%7D', '}').replaceAll('\\"', '"');
  const all = (regex: RegExp) => [...new Set([...text.matchAll(regex)].map((match) => match[1]))];
  const written = [
    ...all(/"datasource(?:Uid)?":"([^"]*)"/g),
    ...all(/"datasource":\{[^{}]*?"uid":"([^"]*)"/g),
    ...all(/"datasource":\{"name":"([^"]*)"\}/g),
    ...all(/"current":\{[^{}]*"value":\[?"([^"]*)"[^{}]*\},[^{}]*"(?:type":"datasource|pluginId)"/g),
  ];
  return {
    names: [...new Set(written)].filter((name) => !name.includes('$') && !BUILT_IN.test(name)),
    types: [
      ...all(/"datasource":\{"type":"([^"]*)"\}/g),
      ...all(/"query":"([\w-]+)",[^{}]*"type":"datasource"/g),
      ...all(/"pluginId":"([\w-]+)",[^{}]*"regex"/g),
    ].filter((type) => !['datasource', 'grafana'].includes(type)),
    hasFilter: /"regex":"[^"]+",[^{}]*"type":"datasource"/.test(text),
  };
}

it('misses nothing that a text search finds in real dashboards, and leaves spare sources deletable', async ({
  skip,
}) => {
  skip(corpus === '', 'GRAFSYNC_CORPUS does not name a folder of real files');
  const tally = { dashboards: 0, names: 0, types: 0, spares: 0 };
  for (const file of readdirSync(folder).filter((name) => name.endsWith('.json'))) {
    const saved = JSON.parse(readFileSync(join(folder, file), 'utf8'));
    const model = { ...(saved.dashboard ?? saved.spec ?? saved), title: file };
    const { names, types, hasFilter } = search(JSON.stringify({ ...model, __inputs: undefined }));

    await withWorkspace({ grafanaVersion: '13' }, async (sandbox, cwd) => {
      const org = sandbox.org();
      if (model.elements)
        org.addSchema2Dashboard({ uid: 'd', spec: model, apiVersion: saved.apiVersion?.split('/')[1] });
      else org.addDashboard({ ...model, uid: 'd' });
      const judge = async () => {
        const answer = await usage({ cwd, env: { GRAFANA_URL: sandbox.url, GRAFANA_TOKEN: sandbox.token } });
        expect(answer.diagnostics, file).toEqual([]);
        return statuses(answer.workspaces[0].dataSources);
      };
      const add = (uid: string, type: string, name = uid) => org.put({ uid, name, type }).uid;

      const byName = names.map((name, index) => add(`named-${index}`, 'acme-datasource', name));
      const byType = hasFilter ? [] : [...new Set(types)].map((type) => add(`only-${type}`, type));
      const alone = await judge();
      for (const uid of [...byName, ...byType]) expect(alone[uid], `${file}: ${org.get(uid).name}`).toBe('used');

      const spares = [...new Set([...types, 'prometheus', 'loki', 'mysql'])].flatMap((type) =>
        [1, 2].map((number) => add(`spare-${type}-${number}`, type)),
      );
      const together = await judge();
      for (const uid of spares) expect(together[uid], `${file}: ${uid}`).toMatch(/^(unused|selectable)$/);
      tally.dashboards++;
      tally.names += byName.length;
      tally.types += byType.length;
      tally.spares += spares.length;
    });
  }
  console.info('Real dashboards:', tally);
  expect(Math.min(...Object.values(tally))).toBeGreaterThan(0);
});
