// With a shared var to fall back on, a workspace's misspelt one would go unnoticed.
import { likelySpelling } from '../../load/spelling.js';
import type { WrittenFile } from '../../load/variants/template.js';
import { fieldsOf, itemsOf, type Node, textOf } from '../../load/yaml/tree.js';
import type { Config } from '../../model/declared.js';
import { type Diagnostic, warning } from '../../model/diagnostic.js';
import { fitsAnyOf } from '../../model/glob.js';
import { forEachLeaf } from '../../model/json.js';
import { partsOf } from '../../secrets/bindings.js';
import { everyVariableIn, type Variable } from '../../secrets/template.js';
import type { WorkspaceSpec } from './selection.js';

/** A var that nothing uses is suspect already, so a slip counts in a shorter name than it does for a key. */
const SHORTEST_NAME = 3;

/** Each var of a workspace that nothing uses, and that is nearly a shared one which the workspace leaves as it is. */
export async function findStrayVars(
  { declared }: WorkspaceSpec,
  config: Config | undefined,
  readFiles: () => Promise<readonly WrittenFile[]>,
): Promise<Diagnostic[]> {
  if (!declared) return [];
  const { vars: own = {}, ...settings } = declared.values;
  const shared = Object.keys(config?.values.vars ?? {});
  const inherited = shared.filter((name) => !Object.hasOwn(own, name));
  const suspects = Object.keys(own).flatMap((name) => {
    const meant = shared.includes(name) ? undefined : likelySpelling(name, inherited, SHORTEST_NAME);
    return meant === undefined ? [] : { name, meant };
  });
  if (suspects.length === 0) return [];

  // As they are written, and not as this workspace gets them: a var is not misspelt because a list has lost an item.
  const files = await readFiles();
  const plain = files.flatMap(({ entries, deletions }) => [...entries, ...deletions].map(({ values }) => values));
  const varied = files.flatMap(({ templates }) => (templates ? [...templates.entries, ...templates.deletions] : []));
  const texts = varied.flatMap(({ node }) => textsIn(node));
  forEachLeaf([settings, ...plain], (leaf) => typeof leaf === 'string' && texts.push(leaf));
  const isReferredTo = fitsAnyOf([...new Set(everyVariableIn(texts.flatMap(partsOf)).map(globOf))]);
  const loopedOver = new Set(varied.map(({ node }) => textOf(node, 'forEach')));
  return suspects
    .filter(({ name }) => !(Array.isArray(own[name]) ? loopedOver.has(name) : isReferredTo(name)))
    .map(({ name, meant }) =>
      warning(
        'misspelt-var',
        `Nothing uses the var ${name}, so this workspace gets the shared ${meant}. Correct the name, or remove it.`,
        declared.locate(['vars', name]),
      ),
    );
}

function textsIn(node: Node): string[] {
  if (node.kind === 'scalar') return [node.text];
  return [...itemsOf(node), ...[...fieldsOf(node).values()].map((field) => field.node)].flatMap(textsIn);
}

/** The names that it may stand for. */
function globOf({ name, built }: Variable): string {
  return built?.map((part) => (part.kind === 'text' ? part.text : '*')).join('') ?? name;
}
