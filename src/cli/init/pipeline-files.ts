import { existsSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { badOption } from '../../model/errors.js';
import { placePipeline } from './pipeline-place.js';
import type { CiSystem, Pipeline } from './pipeline.js';
import { isUntouched, readIfThere, sealed } from './seal.js';

/** One project's files for one CI system. */
export class PipelineFiles {
  readonly directory: string;
  readonly prefix: string;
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
    const { prefix, templates } = placePipeline(root, this.directory, system);
    this.prefix = prefix;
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
    return this.paths.filter((path) => isUntouched(readIfThere(join(this.#cwd, path)) ?? '', this.directory));
  }

  requireUsableDirectory(): void {
    if (!/\$\{\{|[\\\p{Control}\u2028\u2029\ufffe\uffff]/u.test(this.directory)) return;
    throw badOption(
      'A pipeline cannot name this folder: its path has "${{", a backslash or a control character. Rename it.',
    );
  }

  render(pipeline: Pipeline): Map<string, string> {
    return new Map(
      [...this.#templates].map(([path, template]) => [path, sealed(template(pipeline), this.#system, this.directory)]),
    );
  }
}

function findRepositoryRoot(folder: string): string | undefined {
  if (existsSync(join(folder, '.git'))) return folder;
  return dirname(folder) === folder ? undefined : findRepositoryRoot(dirname(folder));
}
