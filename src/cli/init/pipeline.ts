export const CI_SYSTEMS = ['github', 'gitlab'] as const;

export type CiSystem = (typeof CI_SYSTEMS)[number];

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
  /** Names its job and its environment. Unlike a workspace's name, it is unique whatever the case. */
  id: string;
  after: Stage[];
}

/** What a repository's jobs are, whichever system runs them. */
export interface Pipeline {
  /** The way from the repository's root to grafsync.yaml, empty if it is there. */
  directory: string;
  /** Plan and drift, for all workspaces at once. */
  reading: JobNeeds;
  stages: Stage[];
  /** What the jobs need, and no variable can give them. */
  caveats: string[];
}
