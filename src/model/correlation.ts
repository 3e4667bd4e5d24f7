import type { CorrelationSettings } from './data-source.js';
import { type Json, objectAt, omitKeys, textAt } from './json.js';

/** Reads a correlation from a file or from Grafana. Version 9 keeps `type` inside `config`, later ones beside it. */
export function readCorrelation(json: Json): CorrelationSettings {
  return {
    targetUID: textAt(json, 'targetUID'),
    label: textAt(json, 'label'),
    description: textAt(json, 'description'),
    type: textAt(json, 'type') || textAt(json, 'config', 'type') || 'query',
    config: omitKeys(objectAt(json, 'config'), ['type']),
  };
}
