import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { plan, validate } from '../../src/index.js';
import { sandboxForTest, setUp } from '../support/cli.js';
import { compileSchema } from './editor.js';
import { folderWith } from './support.js';

const isAcceptedByEditor = compileSchema('datasources.schema.json');

const AMAZON = 'grafana-amazonprometheus-datasource';
const OPENSEARCH = 'grafana-opensearch-datasource';
const POSTGRES = 'grafana-postgresql-datasource';
const SIGNED = 'sigV4Auth: true, sigV4Region: eu-west-1';
const CLICKHOUSE = 'grafana-clickhouse-datasource';
const INFINITY = 'yesoreyeram-infinity-datasource';
const WORKSPACE = 'url: "https://aps-workspaces.eu-west-1.amazonaws.com/workspaces/ws-1"';
const CERTIFICATE = '-----BEGIN CERTIFICATE----- AAAA -----END CERTIFICATE-----';

async function judge(type: string, fields: string, env = {}) {
  const url = /(^|, )url:/.test(fields) ? '' : `url: "${/sql|postgres/.test(type) ? 'db:5432' : 'http://host'}", `;
  const text = `apiVersion: 1\ndatasources: [{ name: A, type: ${type}, ${url}${fields} }]`;
  const { diagnostics } = await validate({ cwd: folderWith({ 'a.yaml': text }), paths: ['a.yaml'], env });
  return {
    found: diagnostics.map(({ severity, code }) => `${severity} ${code}`),
    said: diagnostics.map(({ message }) => message).join('\n'),
    editorFlags: !isAcceptedByEditor(parse(text)),
  };
}

describe('settings that depend on each other', () => {
  it.each([
    ['prometheus', 'access: direct', 'removed-setting', '"access: proxy"'],
    ['prometheus', `jsonData: { ${SIGNED}, authType: default }`, 'foreign-setting', 'reads jsonData.sigV4AuthType'],
    [AMAZON, 'jsonData: { sigV4Auth: true, defaultRegion: $R }', 'foreign-setting', 'reads jsonData.sigV4Region'],
    [AMAZON, `jsonData: { ${SIGNED}, assumeRoleArn: a }`, 'foreign-setting', 'jsonData.sigV4AssumeRoleArn'],
    [AMAZON, 'jsonData: { sigV4Auth: true }', 'missing-setting', 'Add jsonData.sigV4Region.'],
    [AMAZON, 'jsonData: { sigV4Region: eu-west-1 }', 'unread-setting', 'jsonData.sigV4Auth is off'],
    [AMAZON, 'url: "https://aps-workspaces.eu-west-1.amazonaws.com/a"', 'missing-setting', 'unsigned'],
    ['prometheus', 'jsonData: { httpMode: POST }', 'foreign-setting', 'jsonData.httpMethod'],
    ['prometheus', 'jsonData: { incrementalQueries: true }', 'foreign-setting', 'jsonData.incrementalQuerying'],
    ['prometheus', 'jsonData: { scrapeInterval: 15s }', 'foreign-setting', 'jsonData.timeInterval'],
    ['cloudwatch', 'jsonData: { sigV4Region: eu-west-1 }', 'foreign-setting', 'jsonData.defaultRegion'],
    [
      'cloudwatch',
      'jsonData: { defaultRegion: a }, secureJsonData: { accessKey: $A, secretKey: $B }',
      'unread-setting',
      'unless authType is keys',
    ],
    [OPENSEARCH, 'jsonData: { timeField: t }', 'missing-setting', 'Add jsonData.flavor and jsonData.version.'],
    ['loki', 'secureJsonData: { tlsCACert: $A }', 'unread-setting', 'tlsAuthWithCACert'],
    ['loki', 'jsonData: { tlsAuth: false }, secureJsonData: { tlsCACert: $A }', 'unread-setting', 'tlsAuthWithCACert'],
    ['loki', 'basicAuthUser: a, secureJsonData: { basicAuthPassword: $A }', 'unread-setting', 'basicAuth is off'],
    [
      'stackdriver',
      'jsonData: { authenticationType: jwt }, secureJsonData: { privateKey: $A }',
      'missing-setting',
      'jsonData.clientEmail, jsonData.defaultProject and jsonData.tokenUri',
    ],
    [
      'elasticsearch',
      'jsonData: { timeField: t, interval: Daily, index: shipments_main }',
      'doubtful-value',
      'brackets',
    ],
    [
      'elasticsearch',
      'database: logs-YYYY, jsonData: { timeField: t, interval: Yearly }',
      'doubtful-value',
      'brackets',
    ],
    ['postgres', 'database: orders', 'root-database', 'jsonData.database'],
    [POSTGRES, 'database: a, secureJsonData: { tlsCACert: $A }', 'unread-setting', 'file-content'],
    [OPENSEARCH, 'database: a, jsonData: { timeField: t, serverless: true }', 'root-database', 'jsonData.database'],
    ['influxdb', 'jsonData: { version: Flux }, secureJsonData: { token: $A }', 'missing-setting', 'organization'],
    [
      'grafana-azure-monitor-datasource',
      'jsonData: { azureCredentials: { authType: clientsecret, azureCloud: a, clientId: b } }, secureJsonData: { clientSecret: $A }',
      'missing-setting',
      'Add jsonData.azureCredentials.tenantId.',
    ],
    ['cloudwatch', 'jsonData: { defaultRegion: a, assumeRoleArn: myrole }', 'doubtful-value', 'ARN of a role'],
    ['prometheus', 'url: "http://a/api/v1/remote_write"', 'doubtful-url', 'before /api/v1'],
    ['loki', 'url: "http://a/loki/api/v1/push"', 'doubtful-url', 'before /loki/api/v1'],
    ['prometheus', 'jsonData: { timeInterval: 30 seconds }', 'doubtful-value', 'such as 30s'],
    ['prometheus', 'jsonData: { timeInterval: 30 }', 'wrong-type', 'such as 30s. Correct'],
    ['prometheus', 'jsonData: { queryTimeout: abc }', 'doubtful-value', 'a duration'],
    ['tempo', 'jsonData: { tracesToLogsV2: { tags: [job, pod] } }', 'wrong-type', '{ key: job }'],
    [
      'elasticsearch',
      'jsonData: { timeField: t, index: "[logs-]YYYY.MM.DD" }',
      'missing-setting',
      'Add jsonData.interval',
    ],
    ['mysql', 'jsonData: { sslmode: require }', 'foreign-setting', 'TLS stays off'],
    ['mysql', 'secureJsonData: { basicAuthPassword: $A }', 'foreign-setting', 'reads secureJsonData.password'],
    [CLICKHOUSE, 'jsonData: { host: "https://a", port: 1 }', 'doubtful-value', 'Remove the scheme'],
    ['redis-datasource', 'jsonData: { client: sentinel }', 'missing-setting', 'sentinelName'],
    ['frser-sqlite-datasource', 'jsonData: { path: a, securePathOptions: $A }', 'misplaced-secret', 'Move it'],
  ])('%s with %s earns %s, from the editor too', async (type, fields, code, words) => {
    const { found, said, editorFlags } = await judge(type, fields);
    expect(found).toEqual([`warning ${code}`]);
    expect(said).toContain(words);
    expect(editorFlags).toBe(true);
  });

  it.each([
    ['loki', 'basicAuth: true, basicAuthUser: a', 'missing-secret', 'If Grafana holds that already'],
    [
      'cloudwatch',
      'jsonData: { authType: keys, defaultRegion: a }, secureJsonData: { accessKey: $A }',
      'missing-secret',
      'Add secureJsonData.secretKey.',
    ],
    ['loki', 'jsonData: { httpHeaderName1: X-Org }', 'missing-secret', 'secureJsonData.httpHeaderValue1'],
    ['cloudwatch', 'uid: a', 'missing-setting', 'Add jsonData.defaultRegion.'],
    ['cloudwatch', 'jsonData: { region: a }', 'foreign-setting', 'only defaultRegion'],
    [
      INFINITY,
      'url: "", jsonData: { auth_method: bearerToken }, secureJsonData: { bearerToken: $A }',
      'missing-setting',
      'Add jsonData.allowedHosts.',
    ],
    ['grafana-cloudflare-datasource', 'uid: a', 'missing-secret', 'secureJsonData.cloudflare.token'],
    ['loki', 'jsonData: { tlsAuthWithCACert: false }, secureJsonData: { tlsCACert: $A }', 'unread-setting', 'is off'],
    ['prometheus', 'jsonData: { httpMode: POST, httpMethod: POST }', 'foreign-setting', 'Remove it.'],
    ['loki', 'jsonData: { derivedFields: [{ name: a }] }', 'missing-setting', 'derivedFields[0].matcherRegex'],
  ])('%s with %s may work, and earns a notice', async (type, fields, code, words) => {
    const { found, said, editorFlags } = await judge(type, fields);
    expect(found).toEqual([`notice ${code}`]);
    expect(said).toContain(words);
    expect(editorFlags).toBe(false);
  });

  it.each([
    [
      'prometheus',
      `jsonData: { ${SIGNED}, sigV4AuthType: ec2_iam_role, sigV4AssumeRoleArn: "arn:aws-cn:iam::\${ID}:role/a" }`,
    ],
    [AMAZON, `${WORKSPACE}, jsonData: { ${SIGNED} }`],
    [AMAZON, `${WORKSPACE}, jsonData: { sigV4Auth: true, sigV4Region: "eu-\${R}" }`],
    ['prometheus', 'jsonData: { timeInterval: "30", queryTimeout: 1m30s }'],
    ['mysql', 'jsonData: { sslmode: disable, timeInterval: ">10s" }'],
    ['cloudwatch', 'jsonData: { defaultRegion: $R }'],
    [
      'loki',
      'jsonData: { derivedFields: [{ name: a, matcherRegex: "(?i:id)=(.+)" }, { name: b, matcherRegex: "(", matcherType: label }] }',
    ],
    [
      CLICKHOUSE,
      'jsonData: { host: a, port: 1, protocol: http, httpHeaders: [{ name: X-Key, secure: true }, { name: X-Team, value: a }] }',
    ],
    ['prometheus', 'access: $A, jsonData: { sigV4Auth: $B, sigV4Region: a }'],
    ['graphite', 'access: direct, jsonData: { graphiteVersion: 1.1 }'],
    ['loki', 'basicAuth: $A, basicAuthUser: a, secureJsonData: { basicAuthPassword: $B }'],
    ['loki', 'secureJsonData: { tlsCACert: $A }, ignore: [jsonData.tlsAuthWithCACert]'],
    ['loki', 'jsonData: { httpHeaderName1: X }, ignore: [secureJsonData.httpHeaderValue1]'],
    [OPENSEARCH, 'ignore: [jsonData]'],
    [OPENSEARCH, 'jsonData: { timeField: t, flavor: $A, version: $B }'],
    ['elasticsearch', 'jsonData: { timeField: t, interval: Daily, index: "[logs-]YYYY.MM.DD,[old-]GGGG.WW" }'],
    ['elasticsearch', 'jsonData: { timeField: t, index: shipments_main }'],
    ['stackdriver', 'jsonData: { authenticationType: gce }'],
    ['redis-datasource', 'jsonData: { tlsAuth: true }, secureJsonData: { tlsCACert: $A }'],
    ['mysql', 'database: a'],
    [POSTGRES, 'database: a'],
    ['postgres', 'database: a, jsonData: { database: a }'],
    ['grafana-clickhouse-datasource', 'jsonData: { host: a, port: "9000", dialTimeout: 10, queryTimeout: "60" }'],
    ['loki', 'jsonData: { httpHeaderName1: X-Scope-OrgID }, secureJsonData: { httpHeaderValue1: team-a }'],
    ['loki', `jsonData: { tlsAuthWithCACert: true }, secureJsonData: { tlsCACert: "${CERTIFICATE}" }`],
    ['tempo', 'jsonData: { tracesToMetrics: { queries: [{ name: "{{pod}}", query: "{{a}}" }] } }'],
    ['loki', 'ignore: [jsonData.maxLines, jsonData.somethingNew, secureJsonData.httpHeaderValue3]'],
    ['grafana-db2-datasource', 'uid: a'],
  ])('%s with %s is left in peace', async (type, fields) => {
    expect(await judge(type, fields)).toEqual({ found: [], said: '', editorFlags: false });
  });
});

describe('what only the command can tell', () => {
  const env = {
    TEN: 'ten',
    DIRECT: 'direct',
    ON: 'true',
    BARE: 'loki:3100',
    BRACES: '{{ region }}',
    LOKI: 'loki',
  };

  it.each([
    ['mysql', 'jsonData: { maxOpenConns: "${TEN}" }', 'wrong-type', 'should be a number, but expands'],
    ['prometheus', 'jsonData: { httpMethod: $TEN }', 'unknown-value', '"POST", "GET"'],
    ['$LOKI', 'jsonData: { timeout: soon }', 'wrong-type', 'jsonData.timeout'],
    ['loki', 'url: $BARE', 'doubtful-url', 'http://'],
    ['prometheus', 'access: $DIRECT', 'removed-setting', '9.2'],
    ['prometheus', 'jsonData: { sigV4Auth: $ON }', 'missing-setting', 'sigV4Region'],
    ['cloudwatch', 'jsonData: { defaultRegion: "{{ region }}" }', 'doubtful-value', 'placeholder'],
    ['cloudwatch', 'jsonData: { defaultRegion: $BRACES }', 'doubtful-value', 'placeholder'],
    ['cloudwatch', 'jsonData: { defaultRegion: "" }', 'missing-setting', 'is empty'],
    [
      'cloudwatch',
      'forEach: [{ a: b }], jsonData: { defaultRegion: a, assumeRoleArn: "arn:aws:iam::${each.id:-}:role/x" }',
      'doubtful-value',
      'ARN',
    ],
    [AMAZON, `${WORKSPACE}, jsonData: { sigV4Auth: true, sigV4Region: us-east-1 }`, 'doubtful-value', 'another region'],
    ['loki', 'jsonData: { derivedFields: [{ name: a, matcherRegex: "(" }] }', 'doubtful-value', 'regular expression'],
    ['acme', 'jsonData: { region: "{{ region }}" }', 'doubtful-value', 'placeholder'],
    ['mysql', 'forEach: [ten], jsonData: { maxOpenConns: "${each}" }', 'wrong-type', 'a number'],
    ['mysql', 'ignore: [jsonData.maxOpenCons]', 'misspelt-key', '"jsonData.maxOpenConns"'],
    ['mysql', 'ignore: [secureJsonData.pasword]', 'misspelt-key', '"secureJsonData.password"'],
    [
      'loki',
      'jsonData: { httpHeaderName2: A }, secureJsonData: { httpHeaderValue2: $A }',
      'unread-setting',
      'first gap',
    ],
    [
      'loki',
      'jsonData: { httpHeaderName1: Authorization }, secureJsonData: { httpHeaderValue1: a }',
      'literal-secret',
      'git',
    ],
    [
      'redis-datasource',
      `jsonData: { tlsAuth: true }, secureJsonData: { tlsClientCert: "${CERTIFICATE} BEGIN PRIVATE KEY" }`,
      'literal-secret',
      'git',
    ],
  ])('%s with %s earns %s', async (type, fields, code, words) => {
    const { found, said } = await judge(type, fields, env);
    expect(found).toEqual([`warning ${code}`]);
    expect(said).toContain(words);
    expect(said).not.toMatch(/\bten\b|loki:3100/);
  });

  it.each(['name: X-Key, secure: true', 'name: Authorization'])(
    'finds and masks the header with %s',
    async (header) => {
      const jsonData = `{ host: a, port: 1, protocol: http, httpHeaders: [{ ${header}, value: hunter2 }] }`;
      expect((await judge(CLICKHOUSE, `jsonData: ${jsonData}`)).found).toEqual(['warning misplaced-secret']);
      const sandbox = await sandboxForTest();
      const report = await plan({
        cwd: folderWith({
          'a.yaml': `apiVersion: 1\ndatasources: [{ name: A, type: ${CLICKHOUSE}, jsonData: ${jsonData} }]`,
        }),
        paths: ['a.yaml'],
        env: { GRAFANA_URL: sandbox.url, GRAFANA_TOKEN: sandbox.token },
      });
      expect(JSON.stringify(report)).toContain('httpHeaders');
      expect(JSON.stringify(report)).not.toContain('hunter2');
    },
  );

  it('tells in a plan that a region has expanded to nothing', async () => {
    const { repo } = await setUp();
    repo.declare([{ name: 'A', uid: 'a', type: 'cloudwatch', jsonData: { defaultRegion: '${R:-}' } }]);
    expect((await repo.json('plan')).report.diagnostics).toMatchObject([
      { severity: 'warning', code: 'missing-setting' },
    ]);
  });

  it('does not give away a secret by what follows from it', async () => {
    const fields = 'jsonData: { authType: $SECRET, defaultRegion: a }, secureJsonData: { accessKey: $SECRET }';
    expect((await judge('cloudwatch', fields, { SECRET: 'keys' })).found).toEqual([]);
  });
});
