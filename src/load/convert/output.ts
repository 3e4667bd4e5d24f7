import { describePosition } from '../../model/diagnostic.js';
import { type JsonObject, omitKeys } from '../../model/json.js';
import { offsetOf } from '../yaml/tree.js';
import type { Candidate } from './candidate.js';

/** The entries of one file, kept free of what inputs made for different servers may repeat. */
export class Output {
  readonly entries: JsonObject[] = [];
  readonly #claims = new Map<string, Candidate>();

  add(values: JsonObject, candidate: Candidate): void {
    const claimOn = (key: string) => JSON.stringify([values.orgId, key, values[key]]);
    const clashesOn = (key: string, message: (place: string) => string) => {
      const earlier = this.#claims.get(claimOn(key));
      if (!earlier) return false;
      const place = describePosition(earlier.findings.positionOf(offsetOf(earlier.node, [key])));
      candidate.findings.warn('convert-conflict', message(place), offsetOf(candidate.node, [key]));
      return true;
    };

    const identity = ['name', 'uid'].filter((key) => values[key] !== undefined);
    const leftOut = (key: string) => (place: string) =>
      `This data source is left out: the one at ${place} has the same ${key}. Change one, or convert them apart.`;
    if (identity.some((key) => clashesOn(key, leftOut(key)))) return;
    for (const key of identity) this.#claims.set(claimOn(key), candidate);

    const secondDefault = (place: string) =>
      `isDefault is left out: the data source at ${place} is the default. Move it if this one should be.`;
    const isSecondDefault = clashesOn('isDefault', secondDefault);
    if (values.isDefault === true && !isSecondDefault) this.#claims.set(claimOn('isDefault'), candidate);
    this.entries.push(isSecondDefault ? omitKeys(values, ['isDefault']) : values);
  }
}
