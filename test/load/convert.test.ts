import { describe, expect, it } from 'vitest';
import { convertFiles } from '../../src/load/convert/index.js';
import { hasErrors } from '../../src/model/diagnostic.js';
import { folderWith, loadText, summarize } from './support.js';

async function convert(...inputs: string[]) {
  const files = Object.fromEntries(inputs.map((text, index) => [`${index}.yaml`, text]));
  const { yaml, diagnostics } = await convertFiles(folderWith(files), Object.keys(files));
  const loaded = await loadText(yaml);
  expect(hasErrors(loaded.diagnostics)).toBe(false);
  expect(yaml + JSON.stringify(diagnostics)).not.toMatch(/canary/i);
  return { entries: loaded.entries, deletions: loaded.deletions, diagnostics, found: summarize(diagnostics) };
}

const operator = (name: string, secret: string) => `apiVersion: grafana.integreatly.org/v1beta1
kind: GrafanaDatasource
spec:
  uid: ${name}
  valuesFrom:
    - targetPath: secureJsonData.httpHeaderValue1
      valueFrom: { secretKeyRef: { name: ${secret}, key: api-token } }
  datasource:
    name: ${name}
    type: loki
    url: \${LOKI_URL}
    jsonData: { link: "\${__value.raw} costs $5 in $region" }
    secureJsonData:
      httpHeaderValue1: Bearer \${api-token}
      list: [CANARY]
`;

const PROVISIONING = `apiVersion: 1
deleteDatasources: [{ name: Old }]
datasources:
  - name: A
    type: mysql
    user: $USER$$
    secureJsonData: { password: CANARY }
`;

describe('convertFiles', () => {
  it('converts an operator resource, and says what it cannot carry', async () => {
    const { entries, found } = await convert(operator('a', 'loki'));
    expect(entries).toEqual([
      {
        name: 'a',
        uid: 'a',
        type: 'loki',
        url: '${LOKI_URL}',
        jsonData: { link: '$${__value.raw} costs $$5 in $$region' },
        secureJsonData: { httpHeaderValue1: 'Bearer ${DS_LOKI_API_TOKEN}' },
      },
    ]);
    expect(found).toEqual(['warning not-converted 6', 'notice dollar-kept 11', 'warning not-converted 15']);
  });

  it('shares a variable only between uses of one secret', async () => {
    const { entries } = await convert(operator('a', 'x.y'), operator('b', 'x-y'), operator('c', 'x.y'));
    expect(entries.map(({ secureJsonData }) => secureJsonData?.httpHeaderValue1)).toEqual([
      'Bearer ${DS_X_Y_API_TOKEN}',
      'Bearer ${DS_X_Y_API_TOKEN_2}',
      'Bearer ${DS_X_Y_API_TOKEN}',
    ]);
  });

  it("takes a Grizzly resource's name as its uid", async () => {
    const { entries } = await convert(
      'kind: Datasource\nmetadata: { name: a }\nspec: { type: loki, user: $a, url: "" }',
    );
    expect(entries).toEqual([{ name: 'a', uid: 'a', type: 'loki', user: '$$a' }]);
  });

  const indented = (spaces: number) => PROVISIONING.replace(/^(?=.)/gm, ' '.repeat(spaces));
  it.each([
    ['a ConfigMap', `kind: Service\n---\nkind: ConfigMap\ndata:\n  other: x\n  a.yaml: |\n${indented(4)}`, 13, 27],
    ['a Secret', `kind: Secret\ndata:\n  a.yaml: ${Buffer.from(PROVISIONING).toString('base64')}`, 3, 3],
    ['a List', `kind: List\nitems:\n- kind: Secret\n  stringData:\n    a: ${JSON.stringify(PROVISIONING)}`, 5, 8],
    ['Helm values', `adminPassword: CANARY\ndatasources:\n  a.yaml:\n${indented(4)}`, 10, 27],
  ])('unwraps %s', async (_, text, line, column) => {
    const { entries, deletions, diagnostics } = await convert(text);
    expect(entries).toEqual([
      { name: 'A', type: 'mysql', user: '$USER$$', secureJsonData: { password: '${DS_A_PASSWORD}' } },
    ]);
    expect(deletions).toEqual([{ name: 'Old' }]);
    expect(diagnostics).toMatchObject([
      { code: 'secret-replaced', line, column, message: expect.stringContaining('DS_A_PASSWORD') },
    ]);
  });

  it('puts a variable in place of a Helm template', async () => {
    const { entries, found } = await convert(`grafana:
  additionalDataSources:
    - name: A
      type: loki
      url: 'http://u:{{ .Values.pw | default "CANARY" }}@{{ .Release.Name }}'
      jsonData: { legend: '{{ \`{{pod}}\` }}' }
`);
    expect(entries[0]).toMatchObject({ url: 'http://u:${DS_PW}@${DS_RELEASE_NAME}', jsonData: { legend: '{{pod}}' } });
    expect(found).toEqual(['notice not-converted 1', 'warning not-converted 5', 'warning not-converted 5']);
  });

  it('converts a saved data source, with a reference for every secret', async () => {
    const { entries } = await convert(
      JSON.stringify({
        id: 7,
        orgId: 1,
        name: '1 é',
        type: 'acme',
        url: 'https://me:CANARY$1@host/?api_key=CANARY',
        jsonData: { grafsync: 'v1', clientSecret: 'CANARY', headers: [{ name: 'Authorization', value: 'CANARY' }] },
        secureJsonFields: { token: true, unset: false },
      }),
    );
    expect(entries).toEqual([
      {
        name: '1 é',
        type: 'acme',
        url: 'https://me:${DS_1_E_URL_SECRET}@host/?api_key=${DS_1_E_URL_SECRET_2}',
        jsonData: {
          clientSecret: '${DS_1_E_CLIENT_SECRET}',
          headers: [{ name: 'Authorization', value: '${DS_1_E_VALUE}' }],
        },
        secureJsonData: { token: '${DS_1_E_TOKEN}' },
      },
    ]);
  });

  it.each(['${PW:-CANARY}', 'CANARY$PW', '$$CANARY'])('does not take %s for a pure reference', async (secret) => {
    const { entries } = await convert(PROVISIONING.replace('CANARY', () => JSON.stringify(secret)));
    expect(entries[0]?.secureJsonData).toEqual({ password: '${DS_A_PASSWORD}' });
  });

  it('says what a saved list lacks, and settles what inputs repeat', async () => {
    const item = (name: string) => `{ id: 1, name: ${name}, type: x, isDefault: true }`;
    const { entries, found } = await convert(
      `[{ id: 1, name: A, type: x, basicAuth: true },\n${item('B')}]`,
      `[${item('C')},\n${item('A')}]`,
    );
    expect(entries.map(({ name, isDefault }) => [name, isDefault])).toEqual([
      ['A', undefined],
      ['B', true],
      ['C', undefined],
    ]);
    expect(found).toEqual([
      'warning not-converted 1',
      'warning not-converted 1',
      'warning not-converted 1',
      'warning convert-conflict 1',
      'warning convert-conflict 2',
    ]);
  });

  it('fails when there is nothing to convert', async () => {
    expect((await convert('kind: Deployment')).found).toEqual(['error nothing-to-convert']);
  });
});
