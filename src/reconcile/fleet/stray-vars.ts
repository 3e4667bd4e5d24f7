// With a shared var to fall back on, a workspace's misspelt one would go unnoticed.
import { likelySpelling } from '../../load/spelling.js';
import type { WrittenFile } from '../../load/variants/template.js';
import type { Config } from '../../model/declared.js';
import { type Diagnostic, warning } from '../../model/diagnostic.js';
import type { WorkspaceSpec } from './selection.js';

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
    const meant = shared.includes(name) ? undefined : likelySpelling(name, inherited);
    return meant === undefined ? [] : { name, meant };
  });
  if (suspects.length === 0) return [];

  const texts = (await readFiles()).map(
    ({ templates, entries, deletions }) =>
      templates?.text ?? JSON.stringify([...entries, ...deletions].map(({ values }) => values)),
  );
  const text = [JSON.stringify(settings), ...texts].join('\n');
  const mentioned = new Set(text.match(/(?<=\$(?:__env)?\{?|forEach["']?:\s*["']?)\w+/g));
  const builtFrom = text.match(/(?<=\$\{)\w*(?=\$\{)/g) ?? [];
  return suspects
    .filter(({ name }) => !mentioned.has(name) && !builtFrom.some((start) => start !== '' && name.startsWith(start)))
    .map(({ name, meant }) =>
      warning(
        'misspelt-var',
        `Nothing uses the var ${name}, so this workspace gets the shared ${meant}. Correct the name, or remove it.`,
        declared.locate(['vars', name]),
      ),
    );
}
