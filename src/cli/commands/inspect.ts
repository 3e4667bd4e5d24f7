import { type Command, Option } from 'commander';
import { check } from '../../commands/check.js';
import { get } from '../../commands/get.js';
import { list } from '../../commands/list.js';
import { proxy } from '../../commands/proxy.js';
import { query, type QueryOptions } from '../../commands/query.js';
import { usage } from '../../commands/usage.js';
import { workspaces } from '../../commands/workspaces.js';
import type { ProxyOptions } from '../../grafana/proxy.js';
import { badOption } from '../../model/errors.js';
import { isJsonObject, type JsonObject, parseJson } from '../../model/json.js';
import { renderFrames } from '../../report/frames.js';
import { renderSourceList, renderUsage, renderWorkspaceList } from '../../report/inspections.js';
import { renderJson, safeLines } from '../../report/safe-text.js';
import {
  addConnectionFlags,
  addOutputFlags,
  addSelectionFlags,
  examples,
  type Flags,
  PATHS_HELP,
  wholeNumber,
} from '../flags.js';
import { Invocation } from '../invocation.js';

type QueryFlags = Flags<Omit<QueryOptions, 'uid' | 'query'>> & { expr?: string; sql?: string; model?: string };

export function addInspectionCommands(program: Command): void {
  const command = (name: string, description: string) => program.command(name).description(description);

  const checkCommand = command('check', "run Grafana's health check and each entry's checks").argument(
    '[paths...]',
    PATHS_HELP,
  );
  addConnectionFlags(checkCommand).action(async (paths: string[], flags: Flags) => {
    const run = new Invocation(flags);
    run.finishReport(await check({ ...run.options, paths }));
  });

  addConnectionFlags(command('list', 'list the data sources, with type, owner and default')).action(
    async (flags: Flags) => {
      const run = new Invocation(flags);
      run.finishInspection(await list(run.options), ({ dataSources }) => renderSourceList(dataSources));
    },
  );

  const getCommand = command('get [uid]', 'show one data source, by uid or name')
    .option('--name <name>', 'find it by name')
    .option('--id <id>', 'find it by numeric id', wholeNumber);
  addConnectionFlags(getCommand).action(
    async (uid: string | undefined, { name, id, ...flags }: Flags & { name?: string; id?: number }) => {
      const source = exactlyOne(
        'a uid, --name and --id',
        uid !== undefined && { uid },
        name !== undefined && { name },
        id !== undefined && { id },
      );
      const run = new Invocation(flags);
      const found = await get({ ...run.options, source });
      run.finishInspection(found, ({ dataSource }) => renderJson(dataSource), found.workspaces[0]?.dataSource);
    },
  );

  const queryCommand = command('query <uid>', 'run a query and print its frames')
    .option('--expr <expression>', 'a PromQL or LogQL expression')
    .option('--sql <statement>', 'an SQL statement')
    .option('--model <json>', "the plugin's own query model")
    .option('--from <time>', 'the start, as now-15m or milliseconds since 1970 (default: now-1h)')
    .option('--to <time>', 'its end (default: now)')
    .option('--max-data-points <n>', 'the most points per series', wholeNumber)
    .option('--interval-ms <ms>', 'the step between points', wholeNumber)
    .addHelpText('after', examples('query metrics --expr up --from now-15m', "query orders --sql 'SELECT 1'"));
  addConnectionFlags(queryCommand).action(async (uid: string, { expr, sql, model, ...flags }: QueryFlags) => {
    const asked = exactlyOne(
      '--expr, --sql and --model',
      expr !== undefined && { expr },
      sql !== undefined && { sql },
      model !== undefined && { model: parseModel(model) },
    );
    const run = new Invocation(flags);
    const chartWidth = process.stdout.isTTY ? process.stdout.columns || 80 : undefined;
    run.finishInspection(await query({ ...run.options, uid, query: asked }), ({ results }) =>
      renderFrames(results, chartWidth),
    );
  });

  const proxyCommand = command(
    'proxy <uid> <path>',
    "call a data source's backend through Grafana; prints text, control characters escaped",
  )
    .addOption(
      new Option('--method <method>', 'the HTTP method')
        .choices(['GET', 'POST', 'PUT', 'PATCH', 'DELETE'])
        .default('GET'),
    )
    .option('--body <json>', 'the request body')
    .addHelpText('after', examples('proxy metrics /api/v1/status/buildinfo'));
  addConnectionFlags(proxyCommand).action(async (uid: string, path: string, flags: Flags & ProxyOptions) => {
    const run = new Invocation(flags);
    run.finishInspection(await proxy({ ...run.options, uid, path }), ({ body }) =>
      safeLines(body).replace(/(?<=[^\n])$/, '\n'),
    );
  });

  const usageCommand = command('usage [uid]', 'show what uses each data source, and which are unused');
  addConnectionFlags(usageCommand).action(async (uid: string | undefined, flags: Flags) => {
    const run = new Invocation(flags);
    run.finishInspection(await usage({ ...run.options, uid }), ({ dataSources }) => renderUsage(dataSources));
  });

  const workspacesCommand = command('workspaces', 'list the workspaces of grafsync.yaml; as JSON, a CI matrix');
  addOutputFlags(addSelectionFlags(workspacesCommand)).action(async (flags: Flags) => {
    const run = new Invocation(flags);
    const found = await workspaces(run.options);
    const include = found.workspaces.map((workspace) => ({ workspace: workspace.name, ...workspace }));
    run.finish(found, include.length > 0 ? renderWorkspaceList(include) : '', { include });
  });
}

function exactlyOne<Choices extends (object | false)[]>(
  names: string,
  ...choices: Choices
): Exclude<Choices[number], false> {
  const [only, another] = choices.filter((choice): choice is Exclude<Choices[number], false> => choice !== false);
  if (!only || another) throw badOption(`Give exactly one of ${names}.`);
  return only;
}

function parseModel(text: string): JsonObject {
  const model = parseJson(text);
  if (isJsonObject(model)) return model;
  throw badOption(`--model takes a JSON object, such as '{"expr": "up"}'.`);
}
