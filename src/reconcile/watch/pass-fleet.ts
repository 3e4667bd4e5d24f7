import { Fleet } from '../fleet/fleet.js';
import type { KeptLinks } from '../fleet/kept-links.js';
import type { RunOptions } from '../fleet/options.js';
import type { Survey } from './survey.js';

/** Its files may be in a checkout. A path in a flag or a variable must not lead there, so `options.cwd` stays as given. */
export class PassFleet extends Fleet {
  override readonly cwd: string;

  constructor(options: RunOptions, { cwd, config }: Survey, links: KeptLinks) {
    super(options, config, [], links);
    this.cwd = cwd;
  }
}
