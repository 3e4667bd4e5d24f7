import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { convertFiles } from '../../src/load/convert/index.js';
import { setUp } from '../support/cli.js';

const corpus = process.env.GRAFSYNC_CORPUS ?? '';
const REASON = 'GRAFSYNC_CORPUS does not name a folder of real files';

const KUBE = 'kube-prometheus-stack chart adds';
const VICTORIA = 'victoria-metrics-k8s-stack chart adds';

/** By the start and end of each file's name: how many data sources it gives, and what is said to be left out. */
const EXPECTED: [RegExp, number, string[]][] = [
  [/^argocd/, 2, []],
  [/^crossplane.*1\.yaml/, 1, ['cannot read this Secret']],
  [/^crossplane.*2\.yaml/, 1, ['caching']],
  [/^extra-objects/, 1, ['Helm template']],
  [/^gcx/, 1, []],
  [/^kube.*cloud-native/, 1, [KUBE]],
  [/^kube.*home-ops/, 1, [KUBE, 'may add or change']],
  [/^kube.*codelab/, 0, [KUBE]],
  [/^operator/, 6, Array(5).fill('valuesFrom')],
  [/^victoria.*cloud-native/, 1, [VICTORIA]],
  [/^victoria.*(home-ops|helm-charts)/, 0, [VICTORIA]],
];

it('converts each real chart and resource to a file that applies, or gives the reason', async ({ skip }) => {
  skip(!corpus, REASON);
  const folder = join(corpus, 'more-formats');
  for (const name of readdirSync(folder).filter((file) => file.endsWith('.yaml'))) {
    const [, count, reasons = []] = EXPECTED.find(([pattern]) => pattern.test(name)) ?? [];
    const { yaml, diagnostics } = await convertFiles(folder, [name]);
    const losses = diagnostics.filter(({ code, severity }) => code === 'not-converted' && severity === 'warning');
    expect(losses, name).toMatchObject(
      reasons.map((reason) => ({ file: name, message: expect.stringContaining(reason) })),
    );
    const errors = diagnostics.filter(({ severity }) => severity === 'error').map(({ code }) => code);
    expect(errors, name).toEqual(count === 0 ? ['nothing-to-convert'] : []);
    if (count === 0) continue;

    const { repo, org } = await setUp();
    repo.write('datasources/converted.yaml', yaml);
    await repo.expectConverges(
      '',
      Object.fromEntries((yaml.match(/DS_\w+/g) ?? []).map((variable) => [variable, '3100'])),
    );
    expect(org.all(), name).toHaveLength(count ?? -1);
  }
});
