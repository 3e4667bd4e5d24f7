import type { CiSystem } from './pipeline.js';

const GIVEN = {
  github:
    /^(CI|HOME|PATH|RUNNER_(ARCH|NAME|OS|TEMP)|GITHUB_(ACTOR|API_URL|EVENT_NAME|JOB|SERVER_URL|SHA|WORKFLOW|WORKSPACE|(BASE_|HEAD_)?REF(_NAME)?|REPOSITORY(_ID|_OWNER)?|RUN_(ATTEMPT|ID|NUMBER)))$/,
  gitlab:
    /^(CI|HOME|PATH|GITLAB_USER_\w+|CI_(API|COMMIT|DEFAULT|ENVIRONMENT|JOB|PIPELINE|PROJECT|REGISTRY|SERVER)(_\w+)?)$/,
};

/** Passing one of these would only blank it. */
export function isGivenByRunner(system: CiSystem, name: string): boolean {
  return GIVEN[system].test(name);
}

/** Hands out names that differ in more than their case. */
class UniqueNames {
  readonly #separator: string;
  readonly #taken = new Set<string>();

  constructor(separator: string) {
    this.#separator = separator;
  }

  has(name: string): boolean {
    return this.#taken.has(name.toLowerCase());
  }

  take(wanted: string): string {
    let name = wanted;
    for (let number = 2; this.has(name); number++) name = `${wanted}${this.#separator}${number}`;
    this.#taken.add(name.toLowerCase());
    return name;
  }
}

/** GitLab takes any workspace's name. GitHub ignores case, and allows no dot in a job's id. */
export function stageNamer(system: CiSystem, workspaces: readonly string[]) {
  if (system === 'gitlab') return (name: string) => ({ environment: name, id: name });
  const environments = caseless(workspaces, (name) => name);
  const ids = caseless(workspaces, (name) => name.replaceAll('.', '-'));
  return (name: string) => ({ environment: environments.get(name) ?? name, id: ids.get(name) ?? name });
}

/** Those that can stay as they are choose first. */
function caseless(names: readonly string[], allowed: (name: string) => string): Map<string, string> {
  const unique = new UniqueNames('-');
  const given = new Map<string, string>();
  for (const name of names) if (allowed(name) === name && !unique.has(name)) given.set(name, unique.take(name));
  for (const name of names) if (!given.has(name)) given.set(name, unique.take(allowed(name)));
  return given;
}

/** Both systems allow only letters, digits and "_". GitHub also ignores case, and keeps GITHUB_ for itself. */
export function storedNames(system: CiSystem, names: readonly string[]): Map<string, string> {
  const allowed = (name: string) => {
    const word = name.replace(/\W/g, '_').replace(/^\d/, '_$&');
    return system === 'github' ? word.toUpperCase().replace(/^GITHUB_/, 'GRAFSYNC_$&') : word;
  };
  const sorted = [...new Set(names)].toSorted();
  const unique = new UniqueNames('_');
  // A name that can stay as it is must not lose its place to one that cannot.
  const kept = new Set(sorted.filter((name) => allowed(name) === name));
  for (const name of kept) unique.take(name);
  return new Map(sorted.map((name) => [name, kept.has(name) ? name : unique.take(allowed(name))]));
}
