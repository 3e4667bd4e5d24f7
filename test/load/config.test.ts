import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadConfig } from '../../src/load/config.js';
import { folderWith, summarize } from './support.js';

describe('loadConfig', () => {
  it('reads every key, with variables as typed', async () => {
    const cwd = folderWith({
      'ops/sync.yaml': `owner: org/team
prune: "true"
sources: [datasources]
x-common: &common { ACCOUNT: 012345678901, TLS: true, EMPTY: }
workspaces:
  local:
  staging: { url: "https://grafana.example", token: $TOKEN, caCert: ca.pem, orgId: 2, vars: { <<: *common } }
  prod:
    amg: { workspaceId: g-0123456789, region: eu-west-1, serviceAccount: sync }
    sources: [prod]
`,
    });
    const { config, diagnostics } = await loadConfig(cwd, 'ops/sync.yaml');
    expect(diagnostics).toEqual([]);
    expect(config?.path).toBe(join(cwd, 'ops/sync.yaml'));
    expect(config?.locate(['workspaces', 'prod', 'amg'])).toEqual({ file: 'ops/sync.yaml', line: 9, column: 5 });
    expect(config?.values).toEqual({
      owner: 'org/team',
      prune: true,
      sources: ['datasources'],
      workspaces: {
        local: {},
        staging: {
          url: 'https://grafana.example',
          token: '$TOKEN',
          caCert: 'ca.pem',
          orgId: 2,
          vars: { ACCOUNT: '012345678901', TLS: 'true', EMPTY: null },
        },
        prod: { amg: { workspaceId: 'g-0123456789', region: 'eu-west-1', serviceAccount: 'sync' }, sources: ['prod'] },
      },
    });
  });

  it('is optional unless a path is given', async () => {
    expect(await loadConfig(folderWith({}))).toEqual({ diagnostics: [] });
    expect(summarize((await loadConfig(folderWith({}), 'a.yaml')).diagnostics)).toEqual(['error path-not-found']);
  });

  it('takes grafsync.yml, but does not choose between two', async () => {
    expect((await loadConfig(folderWith({ 'grafsync.yml': '' }))).config?.values).toEqual({});
    const { diagnostics } = await loadConfig(folderWith({ 'grafsync.yml': '', 'grafsync.yaml': '' }));
    expect(summarize(diagnostics)).toEqual(['error ambiguous-config']);
  });

  it.each([
    ['workspace: {}', 'Did you mean "workspaces"?'],
    ['workspaces: { a: { tokn: x } }', 'Did you mean "token"?'],
    ['owner: my team', 'owner must be'],
    [`owner: ${'a'.repeat(65)}`, 'owner must be'],
    ['prune: $PRUNE', 'prune must be true or false.'],
    ['sources: datasources', 'sources must be a list.'],
    ['sources: [~]', 'An item of sources'],
    ['workspaces: { a/b: {} }', "A workspace's name"],
    ['workspaces: { __proto__: {} }', "A workspace's name"],
    ['workspaces: { a: { url: "" } }', 'url must be filled in.'],
    ['workspaces: { a: { amg: { workspaceId: g-12, serviceAccount: s } } }', '10 hex digits'],
    ['workspaces: { a: { amg: { workspaceId: $ID } } }', '"serviceAccount" is missing'],
    ['workspaces: { a: { vars: { db-host: x } } }', "A variable's name"],
    ['workspaces: { a: { vars: { A: { b: 1 } } } }', 'A variable must be text'],
    ['- a', 'The configuration must be a mapping.'],
    ['owner: a\n---\nowner: b', 'one YAML document'],
  ])('refuses %j', async (text, message) => {
    expect(await loadConfig(folderWith({ 'grafsync.yaml': text }))).toEqual({
      diagnostics: [expect.objectContaining({ severity: 'error', message: expect.stringContaining(message) })],
    });
  });
});
