import { bindBody, Fields } from '../http/binding.js';
import { badRequestData, plainError } from '../http/replies.js';
import type { Call } from '../http/router.js';
import { withSortedKeys } from '../json.js';
import type { StoredCorrelation } from '../state/rows.js';

export const CREATE_FAILURE = 'Failed to add correlation';

type Changes = Partial<Pick<StoredCorrelation, 'label' | 'description' | 'type'>> & Pick<StoredCorrelation, 'config'>;

/** The fields that were sent, of those that can be changed later. The target is not one of them. */
export function bindChanges(call: Call): Changes {
  const { correlationTypeInConfig, correlationTransformations } = call.grafana.profile;
  const body = bindBody(call);
  const config = new Fields(body.object('config'));
  const holderOfType = correlationTypeInConfig ? config : body;
  const types = correlationTypeInConfig ? ['query'] : ['query', 'external'];
  if (holderOfType.has('type') && !types.includes(holderOfType.string('type'))) throw badRequestData();
  const transforms = correlationTransformations && config.has('transformations');
  return {
    ...(body.has('label') && { label: body.string('label') }),
    ...(body.has('description') && { description: body.string('description') }),
    ...(holderOfType.has('type') && { type: holderOfType.string('type') }),
    config: {
      ...(config.has('field') && { field: config.string('field') }),
      ...(config.has('target') && { target: withSortedKeys(config.object('target')) }),
      ...(transforms && { transformations: structuredClone(config.array('transformations')) }),
    },
  };
}

export function bindNewCorrelation(call: Call): Changes & Pick<StoredCorrelation, 'type' | 'targetUID'> {
  const { type, ...changes } = bindChanges(call);
  const body = bindBody(call);
  const targetUID = body.string('targetUID') || undefined;
  if (type === undefined || (type === 'query' && targetUID === undefined)) throw badRequestData();
  // Where the type has moved to the top level, its old place still takes `query`, which then wins.
  const typeInConfig = new Fields(body.object('config')).string('type');
  if (typeInConfig !== '' && typeInConfig !== 'query') throw plainError(500, CREATE_FAILURE);
  return { ...changes, targetUID, type: typeInConfig || type };
}
