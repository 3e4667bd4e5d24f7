// The relations that only Grafana can settle: by what it holds, and by its version.
import type { DesiredSource } from '../../model/desired.js';
import { isAtLeast, type ServerFacts } from '../../model/server-facts.js';
import { typeInfo } from '../type-catalog.js';
import { pictureOf } from './picture.js';
import { type Breach, breachesOf, type Relation } from './relations.js';

/** What a source keeps through a write that leaves it out. */
export interface Held {
  secrets: readonly string[];
  url: string;
  basicAuthUser: string;
}

export function dependsOnVersion(source: DesiredSource): boolean {
  return relationsOf(source).some((relation) => relation.since && breachesOf(relation, pictureOf(source)).length > 0);
}

export function liveBreaches(source: DesiredSource, { secrets, ...fields }: Held, server: ServerFacts): Breach[] {
  const picture = pictureOf(source, fields, secrets);
  return relationsOf(source).flatMap((relation) => {
    const { since, needs } = relation;
    if (since)
      return isAtLeast(server, ...(server.isAmg ? since.amg : since.grafana)) ? breachesOf(relation, picture) : [];
    return needs ? breachesOf(relation, picture).filter(({ mayBeHeld }) => mayBeHeld) : [];
  });
}

/** A type that comes from a secret would be given away by any finding. */
function relationsOf({ settings, sensitive }: DesiredSource): Relation[] {
  return sensitive.includes('/type') ? [] : (typeInfo(settings.type)?.relations ?? []);
}
