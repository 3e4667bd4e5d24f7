import type { Diagnostic } from '../model/diagnostic.js';
import { toDiagnostic } from '../model/errors.js';
import type { Report } from '../model/report.js';
import { type GitHub, withGitHub } from './github.js';
import type { Inputs } from './inputs.js';
import { pullRequest } from './job.js';
import { Authorship, type Post } from './posts.js';

const needs = 'pull-requests: write';

/** The job summary holds the plan too, so a comment that cannot be written fails nothing. */
export async function commentOnPullRequest(report: Report, inputs: Inputs): Promise<Diagnostic[]> {
  const code = 'comment-skipped';
  try {
    const request = pullRequest();
    if (!request) return [];
    if (request.isFork) {
      return [{ severity: 'notice', code, message: 'A pull request from a fork gets the job summary and no comment.' }];
    }
    await withGitHub(inputs.token, (github) => writeComment(github, request.number, report, inputs));
    return [];
  } catch (cause) {
    return [{ severity: 'warning', code, message: `See the job summary for the plan. ${toDiagnostic(cause).message}` }];
  }
}

async function writeComment(github: GitHub, number: number, report: Report, inputs: Inputs): Promise<void> {
  const authorship = await Authorship.of(github, inputs);
  const body = { body: authorship.bodyFor(report) };
  const path = `${github.repository}/issues/${number}/comments`;
  const own = (await github.list<Post & { id: number }>(path, needs)).find((comment) => authorship.isOurs(comment));
  if (own) await github.send({ method: 'PATCH', path: `${github.repository}/issues/comments/${own.id}`, body, needs });
  else authorship.requireFindable(await github.send<Post>({ method: 'POST', path, body, needs }));
}
