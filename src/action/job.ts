import { readFileSync } from 'node:fs';
import { GrafsyncError } from '../model/errors.js';

interface Side {
  sha?: string;
  repo?: { id?: number } | null;
}

interface WorkflowEvent {
  pull_request?: { number: number; head?: Side; base?: Side };
}

export function runnerVariable(name: string): string {
  const value = process.env[name];
  if (value) return value;
  throw new GrafsyncError('github-runner', `${name} is not set. This program runs as a step of GitHub Actions.`);
}

/** The pull request that started the workflow, if one did. */
export function pullRequest() {
  const found = readEvent().pull_request;
  // A fork that was deleted has no repository.
  return (
    found && { number: found.number, commit: found.head?.sha, isFork: found.head?.repo?.id !== found.base?.repo?.id }
  );
}

/** Markdown that says which run wrote a text, so that a reader can tell an old one. */
export function signature(): string {
  const run = `${runnerVariable('GITHUB_SERVER_URL')}/${runnerVariable('GITHUB_REPOSITORY')}/actions/runs/${runnerVariable('GITHUB_RUN_ID')}`;
  return `[This run](${run}), for ${pullRequest()?.commit ?? runnerVariable('GITHUB_SHA')}`;
}

function readEvent(): WorkflowEvent {
  const path = runnerVariable('GITHUB_EVENT_PATH');
  try {
    return { ...(JSON.parse(readFileSync(path, 'utf8')) as WorkflowEvent) };
  } catch {
    throw new GrafsyncError('github-runner', 'The file at GITHUB_EVENT_PATH cannot be read as JSON.');
  }
}
