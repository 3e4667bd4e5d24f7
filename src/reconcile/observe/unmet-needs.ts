import { liveBreaches } from '../../load/lint/live.js';
import { storedSecretKeys } from '../../model/data-source.js';
import type { ServerFacts } from '../../model/server-facts.js';
import { aboutEntry } from '../../plan/findings.js';
import type { Plan } from '../../plan/types.js';

/** Adds what each source will lack after the plan, and what this Grafana has removed. A blocked entry has said enough. */
export function withUnmetNeeds(plan: Plan, server: ServerFacts): Plan {
  const blocked = new Set(plan.diagnostics.filter(({ severity }) => severity === 'error').map(({ uid }) => uid));
  const found = plan.entries.flatMap((entry) => {
    const { uid, desired, live, clears } = entry;
    if (blocked.has(uid)) return [];
    const held = {
      secrets: live ? storedSecretKeys(live).filter((key) => !clears.includes(key)) : [],
      url: desired.settings.url || (live?.url ?? ''),
      basicAuthUser: desired.settings.basicAuthUser || (live?.basicAuthUser ?? ''),
    };
    return liveBreaches(desired, held, server).map(({ severity, code, message, path, mayBeHeld }) => {
      const verdict = mayBeHeld ? 'will be incomplete' : `will not work on Grafana ${server.version?.join('.')}`;
      return aboutEntry(entry, severity, code, `${verdict}. ${message}`, ...path);
    });
  });
  return { ...plan, diagnostics: [...plan.diagnostics, ...found] };
}
