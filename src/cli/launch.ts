#!/usr/bin/env node
// Starts the bundled command or action from V8's code cache, which the build leaves beside each file. Under any other
// Node than the build's there is no cache, and the file is compiled as usual.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';

interface Module {
  exports: unknown;
}

type ModuleBody = (exports: unknown, require: (id: string) => unknown, module: Module, filename: string) => void;

/** The build fills it in. */
declare const ENTRY: string;

/** By Node's major version. V8 renames its flags, and prints an error for one that it does not know. */
const HIGHER_THRESHOLD: Partial<Record<number, string>> = {
  20: '--interrupt-budget=1000000',
  22: '--invocation-count-for-turbofan=45000',
  24: '--invocation-count-for-turbofan=45000',
};

const isBuildingCache = process.env.GRAFSYNC_BUILD_CODE_CACHE === '1';
const modules = new Map<string, Module>();

function load(id: string): unknown {
  if (!id.startsWith('./')) return require(id);
  const known = modules.get(id);
  if (known) return known.exports;

  const filename = join(__dirname, 'cli', id);
  const cacheFile = `${filename}.${process.version}-${process.platform}-${process.arch}.cache`;
  // The build writes only ASCII, which needs no decoding.
  const source = `(function (exports, require, module, __filename) {${readFileSync(filename, 'latin1')}\n})`;
  const script = new Script(source, {
    filename,
    cachedData: existsSync(cacheFile) ? readFileSync(cacheFile) : undefined,
  });
  // By the end of a run, V8 has compiled all that such a run needs.
  if (isBuildingCache) process.on('exit', () => writeFileSync(cacheFile, script.createCachedData()));

  const module = { exports: {} };
  modules.set(id, module);
  (script.runInThisContext() as ModuleBody)(module.exports, load, module, filename);
  // Only now, after undici, because a changed flag voids every code cache, Node's own included, for what loads later.
  if (id.startsWith('./pool-') && !isBuildingCache) optimiseLess();
  return module.exports;
}

/**
 * Left to itself, V8 spends a third of a run's processor time on optimising code that is about to finish. So code must
 * be 15 times as hot as usual, and undici's HTTP parser, which is WebAssembly, is never optimised.
 */
function optimiseLess(): void {
  const { setFlagsFromString } = require('node:v8') as typeof import('node:v8');
  setFlagsFromString('--liftoff-only');
  const threshold = HIGHER_THRESHOLD[Number.parseInt(process.versions.node)];
  if (threshold) setFlagsFromString(threshold);
}

load(ENTRY);
