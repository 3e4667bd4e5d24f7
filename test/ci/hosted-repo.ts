import { parse } from 'yaml';
import { Repo } from '../support/cli.js';
import { FakeGitHub, REPOSITORY } from '../support/fake-github.js';
import { type Contexts, evaluate, expand, expandAll, Job } from '../support/github-runner.js';
import { commitAll, git } from '../support/job-shell.js';

type Values = Record<string, string>;

/** A repository on a simulated GitHub, whose workflows can be triggered. */
export async function hostOnGitHub(repo: Repo) {
  const api = await FakeGitHub.start();
  api.intercept = (request, handle) => {
    const range = /\/compare\/(\w+)\.\.\.(\w+)/.exec(request);
    if (!range) return undefined;
    const log = git(repo, 'log', '--reverse', '--format=%H:%P:%s', `${range[1]}..${range[2]}`);
    const commits = log.split('\n').map((line) => {
      const [sha, parents, message] = line.split(':');
      return { sha, parents: parents.split(' ').map((parent) => ({ sha: parent })), commit: { message } };
    });
    return { ...handle(), body: { status: 'ahead', total_commits: commits.length, commits } };
  };
  const vars: Values = {};
  const secrets: Values = {};
  const environments: Record<string, { vars?: Values; secrets?: Values }> = {};
  const signIns: Values[] = [];
  const push = (message?: string) => {
    const sha = commitAll(repo, message);
    api.tips.set('main', sha);
    return sha;
  };

  /** Gives the jobs that ran, each with the concurrency group that it holds. */
  async function trigger(
    name: string,
    {
      event = {},
      branch = 'main',
      actor = 'author',
      sha = api.tips.get('main'),
      afterCheckout = (_id: string) => {},
    } = {},
  ) {
    const workflow = parse(repo.read(`.github/workflows/grafsync-${name}.yml`));
    const needs: Contexts = {};
    const jobs: (Job & { id: string; group: string })[] = [];
    for (const id of Object.keys(workflow.jobs)) {
      const spec = workflow.jobs[id];
      const github = {
        token: api.grant(spec.permissions),
        repository: REPOSITORY,
        ref: `refs/heads/${branch}`,
        ref_name: branch,
        actor,
        event: { ...event, repository: { default_branch: 'main' } },
      };
      const own = environments[spec.environment];
      const shared = { github, needs, vars: { ...vars, ...own?.vars }, secrets: { ...secrets, ...own?.secrets } };
      const isHeldUp = [spec.needs ?? []].flat().some((earlier) => !needs[earlier]);
      if (isHeldUp || (spec.if && !evaluate(spec.if, shared))) continue;
      for (const matrix of spec.strategy ? evaluate(spec.strategy.matrix.slice(3, -2), shared).include : [{}]) {
        const contexts = { ...shared, matrix };
        const workspace = new Repo();
        const job = new Job(workspace, api, github.event);
        job.onRemoteAction = (action, inputs) => {
          if (action.startsWith('aws-actions/')) signIns.push(inputs);
          if (action !== 'actions/checkout') return;
          git(workspace, 'clone', '--quiet', repo.dir, '.');
          git(workspace, 'checkout', '--quiet', '--detach', inputs.ref || (sha ?? ''));
          afterCheckout(id);
        };
        const steps = await job.runSteps(spec.steps, contexts);
        if (job.code === 0) needs[id] = { outputs: expandAll(spec.outputs, { steps }) };
        const group = expand((spec.concurrency ?? workflow.concurrency)?.group, contexts);
        jobs.push(Object.assign(job, { id, group }));
      }
    }
    return jobs;
  }

  /** Gives the ids of the jobs that ran, and throws unless all passed. */
  async function pass(...args: Parameters<typeof trigger>) {
    const jobs = await trigger(...args);
    const failed = jobs.find(({ code }) => code !== 0);
    if (failed || jobs.length === 0) throw new Error(failed?.log ?? 'No job ran.');
    return jobs.map(({ id }) => id);
  }
  return { api, vars, secrets, environments, signIns, push, trigger, pass };
}
