import { realpathSync } from 'node:fs';
import { remembered } from '../../model/memo.js';
import type { FileView } from '../loader.js';
import { isJsonFile, readBytes } from '../read-file.js';
import { Outline } from './outline.js';
import type { Replacement } from './save.js';

/** The files as they were when first read, so that what is planned, edited and checked is the same bytes. */
export class Snapshot {
  readonly #bytes = new Map<string, ReturnType<typeof readBytes>>();
  readonly #outlines = new Map<string, Outline>();

  view(replacements: readonly Replacement[] = []): FileView {
    const drafts = new Map(replacements.map(({ path, after }) => [realPathOf(path), after]));
    return {
      read: (path, file) => {
        const realPath = realPathOf(path);
        return drafts.get(realPath) ?? remembered(this.#bytes, realPath, () => readBytes(path, file));
      },
      added: replacements.filter(({ before }) => !before).map(({ path }) => path),
    };
  }

  /** Of a file that was loaded. */
  bytes(path: string): Buffer {
    const bytes = this.#bytes.get(realPathOf(path));
    return Buffer.isBuffer(bytes) ? bytes : Buffer.alloc(0);
  }

  all(): Buffer[] {
    return [...this.#bytes.values()].filter((bytes) => Buffer.isBuffer(bytes));
  }

  outline(path: string): Outline {
    return remembered(this.#outlines, path, () => new Outline(this.bytes(path), isJsonFile(path)));
  }
}

function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}
