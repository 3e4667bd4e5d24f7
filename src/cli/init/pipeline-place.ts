// Several projects can share a repository. The first has the plain names, and each further one adds its folder's.
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { githubFiles } from './github-workflows.js';
import { GITLAB_FILE, gitlabIncludedFile, gitlabPipeline } from './gitlab-pipeline.js';
import { slugOf } from './owner.js';
import { type CiSystem, FIRST_PREFIX, type Pipeline } from './pipeline.js';
import { configIn } from './projects.js';
import { readIfThere, sealedFor } from './seal.js';

/** By path from the repository's root. */
type Templates = Record<string, (pipeline: Pipeline) => string>;

export function placePipeline(root: string, directory: string, system: CiSystem) {
  const placeOf = (prefix: string) => {
    const templates: Templates =
      system === 'github' ? githubFiles(prefix) : { [gitlabFile(root, prefix)]: gitlabPipeline };
    const texts = Object.keys(templates).flatMap((path) => readIfThere(join(root, path)) ?? []);
    // A file without a seal may be an earlier release's, for the project at the root.
    return { prefix, templates, folders: texts.map((text) => sealedFor(text) ?? '') };
  };
  const named = `${FIRST_PREFIX}-${slugOf(directory) || 'root'}`;
  const unique = placeOf(`${named}-${createHash('sha256').update(directory).digest('hex').slice(0, 8)}`);
  const places = [placeOf(FIRST_PREFIX), placeOf(named), unique];
  const isAnothers = (folder: string) => folder !== directory && configIn(join(root, folder)) !== undefined;
  const free = places.filter(({ folders }) => !folders.some(isAnothers));
  return free.find(({ folders }) => folders.includes(directory)) ?? free[0] ?? unique;
}

/** A pipeline of the team's own is never replaced, not even by force. */
function gitlabFile(root: string, prefix: string): string {
  const present = readIfThere(join(root, GITLAB_FILE));
  const isFree = present === undefined || sealedFor(present) !== undefined;
  return prefix === FIRST_PREFIX && isFree ? GITLAB_FILE : gitlabIncludedFile(prefix);
}
