import { GrafanaError, hasCode } from '../../grafana/failures.js';
import { error } from '../../model/diagnostic.js';
import { GrafsyncError, toDiagnostic } from '../../model/errors.js';
import type { Outcome, PluginChange } from '../../model/report.js';
import type { Session } from '../fleet/session.js';
import type { Planned } from '../observe/planning.js';
import { WriteRetrier } from './write-retrier.js';

/** A workspace has several instances, and each request may reach another. */
const LOOKS_IN_A_ROW = 5;
/** In first pauses of a retry, so five minutes unless that is tuned. */
const LONGEST_WAIT = 3000;

const ON_AMG =
  'Amazon Managed Grafana installs plugins only with plugin management on, and only for an Admin. Turn it on in the console, under the workspace\'s configuration options, or set {"plugins":{"pluginAdminEnabled":true}} with "aws grafana update-workspace-configuration".';
const ELSEWHERE =
  "Only the server's admin may install plugins, which no service account can be, and only with plugin_admin_enabled on. Sign in with user:password, or install it on the server. Grafana Cloud and Azure install plugins only on their own side.";

/** Installs the plan's plugins, and waits until each answers. Gives the outcomes by id. */
export async function installPlugins({ plan, session, workspace }: Planned): Promise<Map<string, Outcome>> {
  const outcomes = new Map<string, Outcome>();
  const attempt = async (plugin: PluginChange, work: Promise<void>) => {
    try {
      await work;
      return true;
    } catch (cause) {
      const { id, action, file, line, column } = plugin;
      const { code, message } = toDiagnostic(cause);
      workspace.report(error(code, `Could not ${action} the plugin ${id}: ${message}`, { file, line, column }));
      outcomes.set(id, 'failed');
      return false;
    }
  };
  const retrier = new WriteRetrier(session);
  const sent: PluginChange[] = [];
  for (const plugin of plan.plugins) {
    if (await attempt(plugin, install(plugin, session, retrier))) sent.push(plugin);
    if (session.signal?.aborted) break;
  }
  // They spread side by side, so the later ones are seldom waited for.
  for (const plugin of sent)
    if (await attempt(plugin, awaitEverywhere(plugin, session))) outcomes.set(plugin.id, 'applied');
  return outcomes;
}

async function isThere({ id, version }: PluginChange, { client }: Session): Promise<boolean> {
  const installed = await client.plugins.version(id);
  return installed !== undefined && installed === (version ?? installed);
}

async function install(plugin: PluginChange, session: Session, retrier: WriteRetrier): Promise<void> {
  // If someone has installed it meanwhile, ours would replace their version.
  if (await isThere(plugin, session)) return;
  try {
    await retrier.write({
      send: () => session.client.plugins.install(plugin.id, plugin.version).then(() => 'sent'),
      settle: async (finishing) => ((await isThere(plugin, finishing)) ? 'sent' : undefined),
    });
  } catch (cause) {
    const isSwitchedOff =
      hasCode(cause, 'forbidden', 'route-missing') || (cause instanceof GrafanaError && cause.status === 400);
    if (!(cause instanceof GrafanaError) || !isSwitchedOff) throw cause;
    const isAmg = session.isAmg || (await session.client.catalog.blocksHealthRoute().catch(() => false));
    throw new GrafsyncError('plugin-admin-off', `Grafana refused (${cause.status}). ${isAmg ? ON_AMG : ELSEWHERE}`);
  }
}

async function awaitEverywhere(plugin: PluginChange, session: Session): Promise<void> {
  const { channel, signal } = session;
  const deadline = Date.now() + LONGEST_WAIT * channel.options.retryDelayMs;
  for (let inARow = 0, misses = 0; ;) {
    inARow = (await isThere(plugin, session)) ? inARow + 1 : 0;
    if (inARow === LOOKS_IN_A_ROW) return;
    if (inARow === 0 && Date.now() > deadline) {
      throw new GrafsyncError(
        'plugin-not-ready',
        'Grafana took the request, but the plugin does not answer yet, or not at that version. Run apply again in a few minutes.',
      );
    }
    await channel.backOff(inARow === 0 ? ++misses : 1 + Math.min(misses, 2), signal);
  }
}
