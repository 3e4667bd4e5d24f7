import { describe, expect, it } from 'vitest';
import { FINGERPRINT_KEY, isWrite, setUp, source } from '../support/cli.js';

const ENV = { PASSWORD: 'first', GRAFSYNC_FINGERPRINT_KEY: FINGERPRINT_KEY };

describe('a misspelt key', () => {
  const secureJsonData = { basicAuthPassword: '$PASSWORD' };
  const correlation = { label: 'L', targetUID: 'a', config: { field: 'f' } };

  it.each<[string, object, object]>([
    ['jsonData.timeout', { jsonData: { timeout: 5 } }, { jsondata: { timeout: 5 } }],
    ['jsonData.timeout', { jsonData: { timeout: 5 } }, { json_data: { timeout: 5 } }],
    ['jsonData.timeInterval', { jsonData: { timeInterval: '5s' } }, { jsonData: { timeinterval: '5s' } }],
    ['jsonData.timeInterval', { jsonData: { timeInterval: '5s' } }, { timeInterval: '5s' }],
    ['jsonData.timeout', { jsonData: { timeout: 5 } }, { ignores: ['jsonData.timeout'] }],
    ['secureJsonData.basicAuthPassword', { secureJsonData }, { secureJSONData: secureJsonData }],
    ['secureJsonData.basicAuthPassword', { secureJsonData }, { secureJsonData: { basicAuthPasword: '$PASSWORD' } }],
    ['jsonData.timeInterval', { jsonData: { timeInterval: '5s' } }, { ignore: ['jsonData.timeinterval'] }],
    [
      'jsonData.list[0].url',
      { jsonData: { list: [{ url: 'a' }] } },
      { jsonData: { list: [{ url: 'b' }] }, ignore: ['jsonData.list[*].url'] },
    ],
    ['basicAuth', { basicAuth: true }, { basicauth: true }],
    ['its protection', { protect: true }, { protected: true }],
    [
      'correlations[0].config',
      { correlations: [correlation] },
      { correlations: [{ ...correlation, config: undefined, confg: {} }] },
    ],
  ])('blocks an update that would lose %s (%#)', async (lost, right, wrong) => {
    const { repo, sandbox } = await setUp({}, ENV);
    repo.declare([source('a', right)]);
    await repo.run('apply --yes');
    repo.declare([source('a', wrong)]);
    sandbox.requests.length = 0;
    const { code, report } = await repo.json('apply --yes');
    expect(code).toBe(1);
    expect(report.diagnostics.filter(({ severity }) => severity === 'error')).toMatchObject([
      { code: 'misspelt-key', line: expect.any(Number), message: expect.stringContaining(`would lose ${lost},`) },
    ]);
    expect(sandbox.requests.filter(isWrite)).toEqual([]);
  });

  it('only warns on a create, and on an update that loses nothing by it', async () => {
    const { repo } = await setUp();
    for (const user of ['one', '']) {
      repo.declare([source('a', { user, jsondata: { timeout: 5 } })]);
      expect((await repo.expectConverges()).codes).toEqual(['unknown-key']);
    }
  });
});

describe('an ignored item of a list', () => {
  it.each([
    [undefined, ['ui'], ['[0]'], ['ui']],
    [[], ['ui', 'dropped'], ['[0]'], ['ui']],
    [['git', 'b'], ['ui', 'old'], ['[0]'], ['ui', 'b']],
    [['a'], ['old', 'ui', 'too'], ['[1]', '[2]'], ['a', 'ui', 'too']],
    [['a', 'git'], ['old'], ['[1]'], ['a']],
    [[{ a: 1 }], [{ a: 2, b: 2 }, { b: 3 }], ['[0].b', '[1].b'], [{ a: 1, b: 2 }]],
  ])('is carried: git %j, Grafana %j, ignoring %j', async (declared, live, items, expected) => {
    const { repo, org } = await setUp();
    org.put(source('a', { jsonData: { list: live } }));
    repo.declare([source('a', { jsonData: { list: declared }, ignore: items.map((item) => `jsonData.list${item}`) })]);
    await repo.expectConverges();
    expect(org.get('a').jsonData.list).toEqual(expected);
  });

  it('blocks where it could not keep its place', async () => {
    const { repo, org } = await setUp();
    org.put(source('a', { jsonData: { list: ['a', 'ui'] } }));
    repo.declare([source('a', { ignore: ['jsonData.list[1]'] })]);
    expect(await repo.json('apply --yes')).toMatchObject({ code: 1, codes: ['bad-value'] });
  });
});

it('warns when a header is renamed and its value is left to Grafana', async () => {
  const { repo, org } = await setUp({}, ENV);
  org.put(source('a', { jsonData: { httpHeaderName1: 'Authorization' }, secureJsonData: { httpHeaderValue1: 'old' } }));
  const codesFor = async (httpHeaderName1: string, rest: object) => {
    repo.declare([source('a', { jsonData: { httpHeaderName1 }, ...rest })]);
    return (await repo.json('plan')).codes;
  };
  const left = { ignore: ['secureJsonData.httpHeaderValue1'] };
  expect(await codesFor('X-Tenant', left)).toEqual(['secret-follows-header']);
  expect(await codesFor('authorization', left)).toEqual([]);
  expect(await codesFor('X-Tenant', { secureJsonData: { httpHeaderValue1: '$PASSWORD' } })).toEqual([]);
});

describe('a source that Grafana cannot update without a url', () => {
  it('drifts when its secret is rotated', async () => {
    const { repo } = await setUp({}, ENV);
    repo.declare([{ name: 'DB', type: 'mysql', secureJsonData: { password: '$PASSWORD' } }]);
    await repo.expectConverges();
    expect(await repo.json('drift', { PASSWORD: 'second' })).toMatchObject({
      code: 2,
      codes: expect.arrayContaining(['url-required']),
    });
  });

  it('blocks when the url is ignored', async () => {
    const { repo, org } = await setUp();
    org.put(source('a', { url: '' }));
    repo.declare([source('a', { user: 'u', ignore: ['url'] })]);
    expect(await repo.json('apply --yes')).toMatchObject({ code: 1, codes: ['url-required'] });
  });
});

it('leaves the key that a settings page adds, unless git declares it', async () => {
  const { repo, org } = await setUp();
  org.put(source('a', { type: 'influxdb', database: 'a', jsonData: { pdcInjected: false } }));
  repo.declare([source('a', { type: 'influxdb', database: 'a' })]);
  expect((await repo.run('drift')).code).toBe(0);
  repo.declare([source('a', { type: 'influxdb', database: 'a', jsonData: { pdcInjected: true } })]);
  expect(await repo.expectConverges()).toMatchObject({ actions: ['update a'], codes: [] });
});
