import pLimit from 'p-limit';
import { hasCode } from '../../grafana/failures.js';
import { GrafsyncError } from '../../model/errors.js';
import { ATTACHMENTS } from '../../plan/attachments/table.js';
import type { LiveState } from '../../plan/types.js';
import { readAlertRule, readModel, withVariables } from '../../plan/usage/dashboard-references.js';
import { readVariables } from '../../plan/usage/dashboard-variables.js';
import type { Referrer, UsageScan } from '../../plan/usage/usage-index.js';
import type { Session } from '../fleet/session.js';
import { readAttachments } from './attachments.js';

/** Reads all that can point at a data source. What cannot be read is a gap, never a sign that nothing does. */
export async function scanUsage(
  session: Session,
  { sources, mayBeCut }: Pick<LiveState, 'sources' | 'mayBeCut'>,
): Promise<UsageScan> {
  const { catalog } = session.client;
  const gaps = mayBeCut ? ['The list of data sources may be cut, so links from the rest cannot be seen.'] : [];
  const orGap = async <Item>(what: string, reading: Promise<Item[]>): Promise<Item[]> => {
    try {
      return await reading;
    } catch (cause) {
      if (!(cause instanceof GrafsyncError) || hasCode(cause, 'interrupted')) throw cause;
      gaps.push(`${what} could not be read: ${cause.message}`);
      return [];
    }
  };

  const [dashboards, rules, links] = await Promise.all([
    orGap('The list of dashboards', catalog.dashboards())
      .then((titles) =>
        // One at a time per slot, so that only the references of thousands of dashboards stay in memory.
        pLimit(session.channel.options.concurrency).map(titles, ({ uid, title }) =>
          orGap(
            `The dashboard "${title}"`,
            catalog
              .dashboard(uid)
              .then((model) => (model ? [{ uid, title, variables: readVariables(model), ...readModel(model) }] : [])),
          ),
        ),
      )
      .then((read) => read.flat()),
    orGap('The alert rules', catalog.alertRules()),
    orGap(
      'The attachments of data sources',
      readAttachments(session.client, (key) =>
        'links' in ATTACHMENTS[key] ? sources.map(({ uid }) => uid) : undefined,
      ).then((live) => [...live]),
    ),
  ]);

  // Some workspaces do not offer this route, which matters only if a dashboard shows a library panel.
  const isNeeded = dashboards.some(({ libraryPanelUids }) => libraryPanelUids.length > 0);
  const panels = await orGap(
    'The library panels',
    catalog.libraryPanels().catch((cause: unknown) => {
      if (isNeeded || !hasCode(cause, 'route-missing')) throw cause;
      return [];
    }),
  );
  const panelReferences = new Map(panels.map(({ uid, model }) => [uid, readModel(model).references]));

  const referrers: Referrer[] = [
    ...dashboards.map(({ uid, title, variables, references, libraryPanelUids }): Referrer => {
      const inherited = libraryPanelUids.flatMap((panel) => panelReferences.get(panel) ?? []);
      return { kind: 'dashboard', uid, title, references: withVariables([...references, ...inherited], variables) };
    }),
    ...panels.map(({ uid, title }): Referrer => ({
      kind: 'library-panel',
      uid,
      title,
      references: panelReferences.get(uid) ?? [],
    })),
    ...rules.map(({ uid, title, model }): Referrer => ({
      kind: 'alert-rule',
      uid,
      title,
      references: readAlertRule(model),
    })),
  ];
  return { referrers, gaps: gaps.sort(), attachments: new Map(links) };
}
