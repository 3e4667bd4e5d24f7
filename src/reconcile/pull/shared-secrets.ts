import { type Diagnostic, listed } from '../../model/diagnostic.js';
import { readMarker } from '../../model/marker.js';
import { aboutEntry } from '../../plan/findings.js';
import { partsOf } from '../../secrets/bindings.js';
import { everyVariableIn } from '../../secrets/template.js';
import type { Reading, Source } from './reading.js';

/** An entry that was written for another workspace may be about to give this one that workspace's password. */
export function noteSharedSecrets(source: Source, { workspace, others }: Reading): Diagnostic[] {
  const { live, change, item, path } = source;
  if (!live || readMarker(live)) return [];
  const replaced = (change?.secrets ?? []).filter(({ reason }) => reason === 'replaced');
  return replaced.flatMap(({ key }) => {
    const text = item.values.secureJsonData?.[key] ?? '';
    const variables = everyVariableIn(partsOf(text));
    if (variables.length === 0 || variables.some(({ name }) => Object.hasOwn(workspace.spec.vars, name))) return [];
    const sharing = [...others].filter(([, { files }]) =>
      files.some(
        (file) => file.path === path && file.entries.some(({ values }) => values.secureJsonData?.[key] === text),
      ),
    );
    if (sharing.length === 0) return [];
    const names = listed(
      sharing.map(([{ name }]) => name),
      3,
    );
    const message = `takes secureJsonData.${key} from the same variable as in ${names}, and its first apply here replaces what Grafana holds. If the secrets differ, give each workspace its own, as in \${PASSWORD_\${STAGE}}.`;
    return aboutEntry(source, 'notice', 'shared-secret', message, 'secureJsonData', key);
  });
}
