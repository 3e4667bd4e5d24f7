import type { Finding } from '../../model/diagnosis.js';
import { toDiagnostic } from '../../model/errors.js';
import { type Assumption, notTried, type Verdict } from './assumption.js';
import { ASSUMPTIONS } from './list.js';
import { isRefusal, Probe } from './probe.js';
import { Scratch } from './scratch.js';
import type { Setup } from './setup.js';
import { meaningOf } from './shareable.js';

interface ExamineOptions {
  write: boolean;
  /** Goes into the temporary sources' marker, so that this owner's next apply sweeps what a killed run left. */
  owner: string | undefined;
}

/** Tries each assumption on one workspace, one at a time: a Grafana on SQLite fails parallel writes. */
export async function examine(
  setup: Setup,
  { write, owner }: ExamineOptions,
): Promise<{ findings: Finding[]; isClean: boolean }> {
  const session = await setup.workspace.connect();
  const probe = session && new Probe(session);
  const scratch = probe && write ? new Scratch(probe, owner) : undefined;
  const findings: Finding[] = [];
  let obstacle: Verdict | undefined;

  const begin = (row: Assumption): Promise<boolean | Verdict> | Verdict => {
    if (row.kind === 'setup') return row.trial(setup);
    if (!probe) return notTried('There is no connection.');
    if (obstacle) return obstacle;
    if (row.kind === 'reads') return unmetNeed(row, findings) ?? row.trial(probe);
    return scratch ? (unmetNeed(row, findings) ?? row.trial(scratch)) : notTried('Needs --write.');
  };

  const judge = async (row: Assumption): Promise<Verdict> => {
    try {
      const result = await begin(row);
      if (typeof result !== 'boolean') return result;
      return result ? { status: 'ok', message: row.holds } : row.otherwise;
    } catch (cause) {
      if (isRefusal(cause)) {
        const why = `Grafana answered ${cause.status} (${cause.code}).`;
        return { ...row.otherwise, message: `${row.otherwise.message} ${why}` };
      }
      const failure = toDiagnostic(cause);
      setup.workspace.report(failure);
      obstacle = notTried(`Stopped at "${row.id}".`);
      return notTried(`${meaningOf(failure.code)}.`);
    }
  };

  // `judge` never throws, so the removal is always reached.
  for (const row of ASSUMPTIONS) findings.push({ id: row.id, ...(await judge(row)) });
  return { findings, isClean: (await scratch?.removeAll()) ?? true };
}

function unmetNeed({ needs = [] }: Assumption, findings: readonly Finding[]): Verdict | undefined {
  const unmet = findings.find(({ id, status }) => needs.includes(id) && status !== 'ok' && status !== 'unavailable');
  return unmet && notTried(`Needs "${unmet.id}" to hold.`);
}
