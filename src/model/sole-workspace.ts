/** The name of the one workspace of a run that has none in grafsync.yaml. Output for people leaves it out. */
export const SOLE_WORKSPACE = 'default';
