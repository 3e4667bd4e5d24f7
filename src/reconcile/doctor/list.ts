import type { Assumption } from './assumption.js';
import { attachmentReads, attachmentWrites } from './assumptions/attachments.js';
import { defaultFlag } from './assumptions/default-flag.js';
import { reading } from './assumptions/reading.js';
import { secrets } from './assumptions/secrets.js';
import { server } from './assumptions/server.js';
import { setup } from './assumptions/setup.js';
import { usage } from './assumptions/usage.js';
import { versions } from './assumptions/versions.js';
import { writing } from './assumptions/writing.js';

/** All that grafsync assumes, in the order in which it is tried. `doctor` and the contract suite both run it. */
export const ASSUMPTIONS: readonly Assumption[] = [
  ...setup,
  ...server,
  ...reading,
  ...usage,
  ...attachmentReads,
  ...writing,
  ...versions,
  ...secrets,
  ...defaultFlag,
  ...attachmentWrites,
];
