import type { Command } from 'commander';
import { badOption, systemCode } from '../../model/errors.js';
import { wholeNumber } from '../flags.js';

interface SandboxFlags {
  port: number;
  grafanaVersion: string;
  amg?: boolean;
  enterprise?: boolean;
  pluginAdmin: boolean;
  latency: number;
  alerting: boolean;
  refuseSchema2?: boolean;
  mysql?: boolean;
}

export function addSandboxCommand(program: Command): void {
  program
    .command('sandbox')
    .description('run a simulated Grafana on loopback, to try things on')
    .option('--port <port>', 'the port; 0 picks a free one', wholeNumber, 0)
    .option('--grafana-version <version>', '9.4, 10.4, 12.4 or 13', '12.4')
    .option('--amg', 'behave as Amazon Managed Grafana does')
    .option('--enterprise', 'add permissions on data sources, label rules and query caching')
    .option('--no-plugin-admin', 'refuse to install plugins')
    .option('--latency <ms>', 'delay every reply', wholeNumber, 0)
    .option('--no-alerting', 'switch unified alerting off')
    .option('--refuse-schema2', 'answer 406 for a schema 2 dashboard, as Grafana 12.0 to 12.3 do')
    .option('--mysql', 'compare names and uids without case, as on MySQL')
    .action(runSandbox);
}

async function runSandbox(flags: SandboxFlags): Promise<void> {
  const { port, grafanaVersion: asked, amg } = flags;
  const { GRAFANA_VERSIONS, startSandbox } = await import('../../sandbox/index.js');
  const grafanaVersion = GRAFANA_VERSIONS.find(
    (version) => `${asked}.`.startsWith(`${version}.`) || version.startsWith(`${asked}.`),
  );
  if (!grafanaVersion) throw badOption(`--grafana-version takes ${GRAFANA_VERSIONS.join(', ')}.`);

  const sandbox = await startSandbox({
    port,
    grafanaVersion,
    amg,
    enterprise: flags.enterprise,
    pluginAdmin: flags.pluginAdmin,
    latencyMs: flags.latency,
    unifiedAlerting: flags.alerting,
    refusesSchema2: flags.refuseSchema2,
    caseInsensitiveNames: flags.mysql,
    recordRequests: false,
  }).catch((cause: unknown) => {
    if (!isListenFailure(cause)) throw cause;
    throw badOption(`Cannot listen on port ${port}. Choose another, or 0 for a free one.`);
  });
  if (flags.enterprise) {
    const org = sandbox.org();
    for (const team of ['SRE', 'Payments']) org.addTeam(team);
    org.addUser('viewer');
    org.addServiceAccount('reports');
  }
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void sandbox.close());
  process.stdout.write(
    [
      sandbox.url,
      `A simulated ${amg ? 'Amazon Managed ' : ''}Grafana ${grafanaVersion}, kept in memory until Ctrl-C. In another shell:`,
      `export GRAFANA_URL=${sandbox.url}`,
      `export GRAFANA_TOKEN=${sandbox.token}`,
      ...(flags.enterprise
        ? ['It has the teams SRE and Payments, the user viewer and the service account reports.']
        : []),
      'GRAFANA_AUTH=admin:admin works too.\n',
    ].join('\n'),
  );
}

function isListenFailure(cause: unknown): boolean {
  const isRefused = cause instanceof Error && 'syscall' in cause && cause.syscall === 'listen';
  return isRefused || systemCode(cause) === 'ERR_SOCKET_BAD_PORT';
}
