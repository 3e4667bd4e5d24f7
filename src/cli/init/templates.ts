import { SCHEMA_FOLDER } from '../../load/editor-line.js';

export const EXAMPLE_FILE = 'datasources/example.yaml';

export function configText(owner: string): string {
  return `# yaml-language-server: $schema=${SCHEMA_FOLDER}/config.schema.json

# Marks the data sources that this repository manages. No other repository may use it on the same Grafana.
owner: "${owner}"

# With true, apply deletes this owner's data sources when they leave git.
prune: false

sources: [datasources]

# Without workspaces, grafsync connects to GRAFANA_URL with GRAFANA_TOKEN.
# workspaces:
#   staging:
#     url: https://grafana.staging.example
#     token: $__env{STAGING_TOKEN}
#   prod:
#     amg: { workspaceId: g-0123456789, region: eu-west-1, serviceAccount: grafsync }
`;
}

export const EXAMPLE_TEXT = `# yaml-language-server: $schema=../${SCHEMA_FOLDER}/datasources.schema.json
# Grafana's own provisioning format: files that you have already work unchanged.
apiVersion: 1
datasources:
  - name: Example Prometheus
    # Dashboards refer to the uid, so choose it once.
    uid: example-prometheus
    type: prometheus
    url: \${PROMETHEUS_URL:-http://localhost:9090}
    jsonData:
      httpMethod: POST
    # Secrets are references, never values:
    # basicAuth: true
    # basicAuthUser: grafana
    # secureJsonData:
    #   basicAuthPassword: $__secretsmanager{prod/prometheus#password}
`;
