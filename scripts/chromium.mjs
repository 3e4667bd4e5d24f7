import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** Undefined when there is none on PATH. */
export const CHROMIUM = (process.env.PATH ?? '')
  .split(delimiter)
  .map((folder) => join(folder, 'chromium'))
  .find((path) => existsSync(path));

/** It can look up no name, so nothing but loopback is within its reach. */
export async function launchChromium() {
  if (!CHROMIUM) throw new Error('There is no chromium on PATH. On Debian: apt-get install chromium');
  const { chromium } = await import('playwright-core');
  return chromium.launch({
    executablePath: CHROMIUM,
    args: ['--disable-gpu', '--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
}
