import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { badOption } from '../../model/errors.js';
import { GITHUB_FILES } from './github-workflows.js';
import { GITLAB_FILE, GITLAB_INCLUDED_FILE, gitlabPipeline } from './gitlab-pipeline.js';
import type { CiSystem, Pipeline } from './pipeline.js';

const SEAL = /^# Written by "grafsync init --ci \w+".* \((\w+)\)\.\n/;

/** The files of one CI system. Each is sealed with a digest, which tells a later run whether someone has edited it. */
export class PipelineFiles {
  readonly directory: string;
  readonly #cwd: string;
  readonly #system: CiSystem;
  /** By path from the working directory. */
  readonly #templates: Map<string, (pipeline: Pipeline) => string>;

  constructor(cwd: string, system: CiSystem) {
    // Both systems read their files only at the root.
    const root = findRepositoryRoot(cwd) ?? cwd;
    this.directory = relative(root, cwd).replaceAll(sep, '/');
    this.#cwd = cwd;
    this.#system = system;
    const templates = system === 'github' ? GITHUB_FILES : { [gitlabFileAt(root)]: gitlabPipeline };
    this.#templates = new Map(
      Object.entries(templates).map(([path, template]) => [
        relative(cwd, join(root, path)).replaceAll(sep, '/'),
        template,
      ]),
    );
  }

  get paths(): string[] {
    return [...this.#templates.keys()];
  }

  /** Those that hold exactly what init wrote for this folder, so that nothing is lost by writing them again. */
  get untouched(): string[] {
    return this.paths.filter((path) => {
      const text = readIfThere(join(this.#cwd, path)) ?? '';
      return SEAL.exec(text)?.[1] === this.#digest(text.replace(SEAL, ''));
    });
  }

  requireUsableDirectory(): void {
    if (!/\$\{\{|[\\\p{Control}\u2028\u2029]/u.test(this.directory)) return;
    throw badOption(
      'A pipeline cannot name this folder: its path has "${{", a backslash or a control character. Rename it.',
    );
  }

  render(pipeline: Pipeline): Map<string, string> {
    return new Map(
      [...this.#templates].map(([path, template]) => {
        const text = template(pipeline);
        const seal = `# Written by "grafsync init --ci ${this.#system}", which rewrites it for as long as it is unedited (${this.#digest(text)}).\n`;
        return [path, seal + text];
      }),
    );
  }

  #digest(text: string): string {
    return createHash('sha256').update(`${this.directory}\0${text}`).digest('hex').slice(0, 12);
  }
}

/** A pipeline of the team's own is never replaced, not even by force. */
function gitlabFileAt(root: string): string {
  const present = readIfThere(join(root, GITLAB_FILE));
  return present === undefined || SEAL.test(present) ? GITLAB_FILE : GITLAB_INCLUDED_FILE;
}

/** Git may have converted its line ends. */
function readIfThere(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8').replaceAll('\r\n', '\n');
  } catch {
    return undefined;
  }
}

function findRepositoryRoot(folder: string): string | undefined {
  if (existsSync(join(folder, '.git'))) return folder;
  return dirname(folder) === folder ? undefined : findRepositoryRoot(dirname(folder));
}
