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
  const dated = relationsOf(source).filter(({ since }) => since);
  return dated.length > 0 && breachesOf(dated, pictureOf(source)).length > 0;
}

export function liveBreaches(source: DesiredSource, held: Held, server: ServerFacts): Breach[] {
  const picture = pictureOf(source, { url: held.url, basicAuthUser: held.basicAuthUser }, held.secrets);
  const relations = relationsOf(source);
  const needing = relations.filter(({ since, needs }) => needs && !since);
  const dated = relations.filter(({ since }) => since && isAtLeast(server, ...since[server.isAmg ? 'amg' : 'grafana']));
  return [...breachesOf(needing, picture).filter(({ mayBeHeld }) => mayBeHeld), ...breachesOf(dated, picture)];
}

/** A type that comes from a secret would be given away by any finding. */
function relationsOf({ settings, sensitive }: DesiredSource): Relation[] {
  return sensitive.includes('/type') ? [] : (typeInfo(settings.type)?.relations ?? []);
}
