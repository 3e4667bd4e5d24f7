import { ROOT, setUp, source } from './cli.js';
import { FakeGitHub, type Permissions } from './fake-github.js';
import { Job } from './github-runner.js';

/** A repository that declares one data source, a sandbox, a GitHub, and a way to use action.yml on them. */
export async function setUpAction(permissions: Permissions) {
  const { sandbox, repo, org } = await setUp();
  const github = await FakeGitHub.start();
  const token = github.grant(permissions);
  repo.write('grafsync.yaml', { owner: 'team' });
  repo.declare([source('a')]);

  const start = (inputs: Record<string, unknown>, event: object = {}, uses = ROOT) => {
    const job = new Job(repo, github, event);
    const finished = job
      .runSteps([{ id: 'it', uses, with: inputs }], { github: { token } })
      .then(({ it }) => Object.assign(job, { outputs: it.outputs }));
    return { job, finished };
  };
  const use = (...args: Parameters<typeof start>) => start(...args).finished;
  return { sandbox, repo, org, github, token, start, use };
}
