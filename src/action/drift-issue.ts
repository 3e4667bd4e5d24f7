import type { Diagnostic } from '../model/diagnostic.js';
import { toDiagnostic } from '../model/errors.js';
import type { Report } from '../model/report.js';
import { exitCodeOf } from '../report/exit-code.js';
import { type GitHub, withGitHub } from './github.js';
import type { Inputs } from './inputs.js';
import { signature } from './job.js';
import { Authorship, type Post } from './posts.js';

const needs = 'issues: write';

interface Issue extends Post {
  number: number;
  /** GitHub lists pull requests among the issues. */
  pull_request?: object;
}

/** One issue is open for as long as there is drift. Drift that cannot be reported is an error: nobody would see it. */
export async function trackDrift(report: Report, inputs: Inputs): Promise<Diagnostic[]> {
  // A run that failed proves neither drift nor its end.
  if (exitCodeOf(report) === 1) return [];
  try {
    await withGitHub(inputs.token, (github) => updateIssue(github, report, inputs));
    return [];
  } catch (cause) {
    return [toDiagnostic(cause)];
  }
}

async function updateIssue(github: GitHub, report: Report, inputs: Inputs): Promise<void> {
  const authorship = await Authorship.of(github, inputs);
  const path = `${github.repository}/issues`;
  const open = (await github.list<Issue>(path, needs, { creator: authorship.login })).filter(
    (issue) => !issue.pull_request && authorship.isOurs(issue),
  );

  if (exitCodeOf(report) === 0) {
    for (const { number } of open) await close(github, `${path}/${number}`);
    return;
  }
  const body = authorship.bodyFor(report);
  if (open[0]) {
    await github.send({ method: 'PATCH', path: `${path}/${open[0].number}`, body: { body }, needs });
  } else {
    const title = `Grafana data sources differ from git${authorship.label && ` (${authorship.label})`}`;
    authorship.requireFindable(await github.send<Issue>({ method: 'POST', path, body: { title, body }, needs }));
  }
}

/** The body stays, as the record of what had drifted. */
async function close(github: GitHub, path: string): Promise<void> {
  await github.send({ method: 'PATCH', path, body: { state: 'closed', state_reason: 'completed' }, needs });
  const body = { body: `Grafana matches git again.\n\n${signature()}\n` };
  await github.send({ method: 'POST', path: `${path}/comments`, body, needs });
}
