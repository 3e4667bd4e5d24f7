import { freeForm, listOf, nonEmptyText, record, skipped, text, warnOfUnknownKeyIn } from './readers.js';
import type { Rules } from './schema-errors.js';

const warnOfUnknownKey = warnOfUnknownKeyIn('correlations');

const transformation = record({ type: text, field: text, expression: text, mapValue: text }, warnOfUnknownKey);

const correlation = record(
  {
    targetUID: nonEmptyText,
    label: text,
    description: text,
    type: nonEmptyText,
    // Grafana stores no other key, so one would be a difference for ever.
    config: record(
      { type: nonEmptyText, field: text, target: freeForm, transformations: listOf(transformation) },
      warnOfUnknownKey,
    ),
    // Pasted from the API.
    uid: skipped,
    sourceUID: skipped,
    orgId: skipped,
    provisioned: skipped,
  },
  warnOfUnknownKey,
);

export const correlations = listOf(correlation);

export const CORRELATION_RULES: Rules = {
  'correlations.*': 'A correlation must be a mapping with a label.',
  'correlations.*.label': 'A correlation needs a label, as text.',
  'correlations.*.type': "A correlation's type must be query or external.",
  'correlations.*.targetUID': 'A correlation of type query, the default, needs the uid of its target.',
};
