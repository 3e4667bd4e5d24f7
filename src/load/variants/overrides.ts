import type { Findings } from '../findings.js';
import { type Field, isNull, type Mapping, type Node } from '../yaml/tree.js';
import { addresses, type Audience } from './audience.js';
import { VARIANT_KEYS, variantKeyOf } from './template.js';

/** The item's overrides for this workspace, in file order. All of them are checked. */
export function overridesFor({ fields }: Mapping, audience: Audience, findings: Findings): Mapping[] {
  const field = fields.get('overrides');
  if (!field || isNull(field.node)) return [];
  if (field.node.kind !== 'mapping') {
    const message = 'overrides must be a mapping by workspace, such as { prod: { url: … } }.';
    findings.error('invalid-value', message, field.at);
    return [];
  }
  const inFileOrder = [...field.node.fields].sort(([, a], [, b]) => a.at - b.at);
  return inFileOrder.flatMap(([glob, { node, at }]) => {
    const applies = addresses(glob, at, audience, findings);
    if (node.kind !== 'mapping') {
      const message = 'An override must be a mapping of the keys that differ. To leave a source out, use workspaces.';
      findings.error('invalid-value', message, at);
      return [];
    }
    for (const [key, inner] of node.fields) {
      const meant = variantKeyOf(key);
      if (meant)
        findings.error('invalid-value', `${meant} cannot stand in an override. Move it beside name.`, inner.at);
    }
    return applies ? node : [];
  });
}

/** The item with these merge patches (RFC 7396) applied. Trees are merged, so each value keeps its own line. */
export function overridden(item: Mapping, overrides: readonly Mapping[]): Mapping {
  const base = { ...item, fields: new Map([...item.fields].filter(([key]) => !VARIANT_KEYS.includes(key))) };
  return overrides.reduce((merged, patch) => patched(merged, patch, false), base);
}

/** Outside jsonData a null reads as "not set" anyway. It stays there, so that a misspelt key is still seen. */
function patched(target: Node | undefined, patch: Mapping, inSettings: boolean): Mapping {
  const base = target?.kind === 'mapping' ? target : { ...patch, fields: new Map<string, Field>() };
  const fields = new Map(base.fields);
  for (const [key, field] of patch.fields) {
    const old = fields.get(key);
    if (field.node.kind === 'mapping') {
      const node = patched(old?.node, field.node, inSettings || key === 'jsonData');
      fields.set(key, { at: old?.node.kind === 'mapping' ? old.at : field.at, node });
    } else if (inSettings && isNull(field.node)) {
      fields.delete(key);
    } else {
      fields.set(key, field);
    }
  }
  return { ...base, fields };
}
