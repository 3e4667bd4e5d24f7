import type { Findings } from '../findings.js';
import { declaresUnder } from '../unread.js';
import { type Field, fieldsOf, itemsOf, type Mapping, type Node, nodeAt, textOf } from '../yaml/tree.js';
import { noteEnvironment } from './remarks.js';

/** The config of the same file that an item of a service's `configs` mounts. */
const configOf = (mount: Node, root: Node) => nodeAt(root, 'configs', textOf(mount, 'source') || textOf(mount));

/** A mount of a config whose text is in the file points nowhere else. */
export function withoutInlineMounts(root: Mapping): Mapping {
  const changed = (node: Node, key: string, change: (child: Node) => Node): Node => {
    const field = fieldsOf(node).get(key);
    if (node.kind !== 'mapping' || !field) return node;
    return { ...node, fields: new Map(node.fields).set(key, { ...field, node: change(field.node) }) };
  };
  const withoutInline = (mounts: Node): Node =>
    mounts.kind === 'list'
      ? { ...mounts, items: mounts.items.filter((mount) => !nodeAt(configOf(mount, root), 'content')) }
      : mounts;
  const services = root.fields.get('services');
  if (services?.node.kind !== 'mapping') return root;
  const fields = new Map<string, Field>();
  for (const [name, { at, node }] of services.node.fields)
    fields.set(name, { at, node: changed(node, 'configs', withoutInline) });
  return { ...root, fields: new Map(root.fields).set('services', { ...services, node: { ...services.node, fields } }) };
}

/** The environment of each service that holds or mounts some of `entries`. */
export function noteServiceEnvironments(root: Mapping, entries: readonly Node[], findings: Findings): void {
  for (const { node: service } of fieldsOf(root, 'services').values()) {
    const configs = itemsOf(service, 'configs').flatMap((mount) => configOf(mount, root) ?? []);
    if (![service, ...configs].some((node) => declaresUnder('', node))) continue;
    noteEnvironment(service, /^(environment|env_file|secrets)$/, entries, findings);
  }
}
