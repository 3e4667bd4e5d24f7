import { count } from '../model/diagnostic.js';
import type { ListedSource, SourceUsage, WorkspaceInfo } from '../model/inspection.js';
import { safeLine } from './safe-text.js';
import { renderTable } from './table.js';
import { usageLines } from './usage-lines.js';

export function renderSourceList(sources: readonly ListedSource[]): string {
  if (sources.length === 0) return 'No data sources.\n';
  const rows = sources.map(({ uid, name, type, owner, isDefault }) => [
    uid,
    name,
    type,
    owner ?? '-',
    isDefault ? 'yes' : '',
  ]);
  return renderTable(['UID', 'NAME', 'TYPE', 'OWNER', 'DEFAULT'], rows);
}

export function renderUsage(sources: readonly SourceUsage[]): string {
  const title = ({ name, uid }: SourceUsage) => safeLine(`${name} (uid ${uid})`);
  const withStatus = (status: string) => sources.filter((source) => source.status === status);
  const group = (heading: string, members: SourceUsage[]) =>
    members.length > 0 ? [[heading, ...members.map(title)]] : [];
  const blocks = [
    ...['used', 'unknown', 'selectable']
      .flatMap(withStatus)
      .filter(({ usedBy }) => usedBy.length > 0)
      .map((source) => [title(source), ...usageLines(source).map(safeLine)]),
    ...group('Unused:', withStatus('unused')),
    ...group(
      'Usage unknown:',
      withStatus('unknown').filter(({ usedBy }) => usedBy.length === 0),
    ),
    [
      `${count(sources.length, 'data source')}: ${
        ['used', 'selectable', 'unused', 'unknown']
          .filter((status) => withStatus(status).length > 0)
          .map((status) => `${withStatus(status).length} ${status}`)
          .join(', ') || 'none'
      }.`,
    ],
  ];
  return blocks.map((lines) => `${lines.join('\n    ')}\n`).join('\n');
}

export function renderWorkspaceList(workspaces: readonly WorkspaceInfo[]): string {
  const rows = workspaces.map(({ name, url, amgWorkspace, region, orgId }) =>
    [name, url, amgWorkspace, region, orgId].map((cell) => String(cell ?? '-')),
  );
  return renderTable(['NAME', 'URL', 'AMG WORKSPACE', 'REGION', 'ORG'], rows);
}
