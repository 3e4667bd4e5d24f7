import { mkdtemp, realpath, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { withDefaults } from '../../grafana/tuning.js';
import { exists } from '../../load/find.js';
import { type Diagnostic, error, listed } from '../../model/diagnostic.js';
import { describeFileProblem, GrafsyncError } from '../../model/errors.js';
import { GitCommand } from './git-command.js';
import type { WatchOptions } from './options.js';

/** A download may take this many times as long as a request. */
const FETCH_PATIENCE = 10;
const SUBMODULE_MODE = '160000';

export interface Checkout {
  folder: string;
  commit: string;
  /** By absolute path, what tells each file's content from another. */
  tree: ReadonlyMap<string, string>;
  /** Why it must not be used. */
  refusal: Diagnostic | undefined;
}

/**
 * Follows a branch or tag. Each commit is fetched into a new folder, which takes the old one's place only when it is
 * whole. So a failure leaves the last commit as it was, a force-push is a commit like any other, and no history piles up.
 */
export class GitFollower {
  checkout: Checkout | undefined;
  readonly #url: string;
  readonly #ref: string;
  readonly #git: GitCommand;
  readonly #timeoutMs: number;
  /** What the ref pointed at, which for an annotated tag is not the commit. */
  #tip: string | undefined;
  #home: string | undefined;

  constructor(url: string, options: WatchOptions) {
    // To git, what has no colon before its first slash is a path.
    this.#url = /^[^/]*:/.test(url) ? url : resolve(options.cwd ?? '.', url);
    this.#ref = options.ref ?? 'HEAD';
    this.#git = new GitCommand(url, options.env, options.signal);
    this.#timeoutMs = withDefaults(options).timeoutMs;
  }

  async update(): Promise<void> {
    if (this.#home === undefined || !exists(this.#home))
      [this.#home, this.#tip] = [await newFolder(tmpdir(), 'grafsync-watch-'), undefined];
    const { id, name } = await this.#findTip(this.#home);
    if (id === this.#tip) return;
    const folder = await newFolder(this.#home, 'commit-');
    let spent: string | undefined = folder;
    try {
      const { tip, ...checkout } = await this.#fetch(folder, name, id.length === 64 ? 'sha256' : 'sha1');
      [spent, this.checkout, this.#tip] = [this.checkout?.folder, checkout, tip];
    } finally {
      await remove(spent);
    }
  }

  /** What cleans temporary folders may have taken files. The next update then fetches them again. */
  isIntact(): boolean {
    // A name that is not UTF-8 has lost bytes on its way here, and would be missed for ever.
    const isIntact = [...(this.checkout?.tree.keys() ?? [])].every((path) => exists(path) || path.includes('\uFFFD'));
    if (!isIntact) this.#tip = undefined;
    return isIntact;
  }

  close(): Promise<void> {
    return remove(this.#home);
  }

  async #findTip(folder: string): Promise<{ id: string; name: string }> {
    const ref = this.#ref;
    const names = ref === 'HEAD' || ref.startsWith('refs/') ? [ref] : [`refs/heads/${ref}`, `refs/tags/${ref}`];
    const listing = await this.#git.run(folder, ['ls-remote', '--', this.#url, ...names], this.#timeoutMs);
    const [tip, rival] = listing.split('\n').flatMap((line) => {
      const [id = '', name = ''] = line.split('\t');
      return names.includes(name) ? [{ id, name }] : [];
    });
    if (tip && !rival) return tip;
    // Whoever may push a tag must not thereby take the place of a protected branch.
    const message = tip
      ? `"${ref}" is both a branch and a tag. Give --ref as ${names.join(' or ')}.`
      : `The repository has no ${ref === 'HEAD' ? 'default branch' : `branch or tag "${ref}"`}. Push it, or correct --ref.`;
    throw new GrafsyncError('git-failed', message);
  }

  async #fetch(folder: string, name: string, format: string): Promise<Checkout & { tip: string }> {
    const git = (...args: string[]) => this.#git.run(folder, args, this.#timeoutMs * FETCH_PATIENCE);
    await git('init', '--quiet', '--template=', `--object-format=${format}`);
    await git('fetch', '--quiet', '--depth=1', '--no-tags', '--no-recurse-submodules', '--', this.#url, name);
    await git('checkout', '--quiet', '--detach', 'FETCH_HEAD', '--');
    const [tip = '', commit = ''] = (await git('rev-parse', 'FETCH_HEAD', 'HEAD')).split('\n');
    const files = [...(await git('ls-tree', '-r', '-z', 'HEAD')).matchAll(/([^\t]+)\t([^\0]+)\0/g)].map(
      ([, stamp = '', path = '']) => ({ stamp, path }),
    );
    const submodules = files.filter(({ stamp }) => stamp.startsWith(SUBMODULE_MODE)).map(({ path }) => path);
    const message = `The commit has submodules (${listed(submodules, 3)}), which watch does not fetch. Remove them, or keep a checkout yourself and watch its folder.`;
    return {
      folder,
      tip,
      commit,
      tree: new Map(files.map(({ stamp, path }) => [join(folder, path), stamp])),
      refusal: submodules.length > 0 ? error('git-failed', message) : undefined,
    };
  }
}

async function newFolder(parent: string, prefix: string): Promise<string> {
  try {
    return await realpath(await mkdtemp(join(parent, prefix)));
  } catch (cause) {
    const why = describeFileProblem(cause);
    throw new GrafsyncError('git-failed', `Cannot make a folder for the checkout: ${why}. Check TMPDIR.`);
  }
}

async function remove(folder: string | undefined): Promise<void> {
  if (folder !== undefined) await rm(folder, { recursive: true, force: true, maxRetries: 3 });
}
