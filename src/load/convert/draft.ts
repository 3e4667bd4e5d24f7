import type { JsonObject, Path } from '../../model/json.js';
import { offsetOf } from '../yaml/tree.js';
import type { Candidate } from './candidate.js';
import { referenceTo, type Variables } from './variables.js';

/** One entry on its way into our format. */
export interface Draft extends Candidate {
  values: JsonObject;
  variables: Variables;
}

/** A reference to stand at `path`, with a warning that says what its variable must hold. */
export function introduceVariable(
  { node, findings }: Draft,
  name: string,
  { code, why, path }: { code: 'secret-replaced' | 'not-converted'; why: string; path: Path },
): string {
  findings.warn(code, `${why} Set the variable ${name} to it, or write another reference.`, offsetOf(node, path));
  return referenceTo(name);
}
