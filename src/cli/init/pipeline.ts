export const CI_SYSTEMS = ['github', 'gitlab'] as const;

export type CiSystem = (typeof CI_SYSTEMS)[number];

export const FIRST_PREFIX = 'grafsync';

export interface Variable {
  /** As the files refer to it. */
  name: string;
  /** The name to keep it under in the CI system, which allows fewer. */
  storedAs: string;
  isSecret: boolean;
  isOptional: boolean;
}

export interface JobNeeds {
  variables: Variable[];
  usesAws: boolean;
}

export interface Stage extends JobNeeds {
  /** Undefined where grafsync.yaml lists none. */
  workspace: string | undefined;
  /** The workspace's name, unless the system would take that for another workspace's. */
  environment: string;
  /** Names its job, for which GitHub allows no dot. */
  id: string;
  after: Stage[];
}

/** What a repository's jobs are, whichever system runs them. */
export interface Jobs {
  /** Plan and drift, for all workspaces at once. */
  reading: JobNeeds;
  stages: Stage[];
  /** What the jobs need, and no variable can give them. */
  caveats: string[];
}

export interface Pipeline extends Jobs {
  /** The way from the repository's root to grafsync.yaml, empty if it is there. */
  directory: string;
  /** Starts the names of its files, jobs and queues: FIRST_PREFIX, or a longer one for each further project. */
  prefix: string;
}
