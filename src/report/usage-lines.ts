import type { Usage, Use } from '../model/report.js';

const WAYS: Record<Use['by'], string> = {
  uid: '',
  name: ', by name',
  id: ', by id',
  default: ', as the default',
  type: ', as the last of its type',
};

/** Unless `isWhole`, the usage is only what an update disturbs, and the source may have other uses. */
export function usageLines({ status, usedBy, repointed = [] }: Usage, isWhole = true): string[] {
  const who = ({ kind, title }: Use) => `${kind.replace('-', ' ')} "${title}"`;
  const lines = [
    ...usedBy.map((use) => {
      if (use.uncertain) return `may be used by ${who(use)}, through a variable that cannot be worked out`;
      if (status === 'selectable') return `${isWhole ? 'selectable' : 'no longer selectable'} in ${who(use)}`;
      return `used by ${who(use)}${WAYS[use.by]}`;
    }),
    ...repointed.map((use) => `${who(use)} will use uid ${use.to.uid} instead${WAYS[use.by]}`),
  ];
  if (status === 'unknown' && usedBy.length === 0) return ['usage unknown: the scan could not be completed', ...lines];
  return lines.length === 0 && isWhole ? ['unused: no dashboard, alert rule or data source points at it'] : lines;
}
