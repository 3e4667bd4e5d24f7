import { referenceTo, type Variables } from '../../load/convert/variables.js';
import { type DataSource, settingsOf, storedSecretKeys } from '../../model/data-source.js';
import { replaceEmbeddedSecrets } from '../../model/embedded-secrets.js';
import { type JsonObject, mapLeaves, omitKeys, type Path } from '../../model/json.js';
import { readMarker } from '../../model/marker.js';
import { hiddenInAnyOrder, isIdentityField, looksSecret, maskSource } from '../../model/masking.js';
import { RESERVED_KEYS } from '../../model/plugin-types.js';
import { escapeTemplate } from '../../model/written-text.js';
import type { AttachmentValues } from '../../plan/attachments/table.js';
import { isSame } from '../../plan/diff.js';

export interface ExportedEntry {
  entry: JsonObject;
  /** The references that stand in for secrets, which the user must now fill. */
  references: string[];
  /** The keys of the attachments that hold a masked value, and so are left unmanaged. */
  skipped: string[];
}

/** A live data source as an entry that plans no change and holds no secret. */
export function toEntry(
  source: DataSource,
  attachments: AttachmentValues,
  variables: Variables,
  shownName: string,
): ExportedEntry {
  const marker = readMarker(source);
  const isHidden = hiddenInAnyOrder(marker?.masked);
  const references: string[] = [];
  const variableFor = (path: Path, ...more: string[]) => {
    const field = path.findLast((key) => typeof key === 'string') ?? '';
    return variables.nameFor([source.uid, references.length], [shownName, field, ...more]);
  };
  const noted = (reference: string) => {
    references.push(reference);
    return reference;
  };

  const settings = {
    uid: source.uid,
    ...settingsOf(source),
    jsonData: omitKeys(source.jsonData, RESERVED_KEYS),
  };
  const written = mapLeaves(settings, (leaf, path) => {
    if (leaf === null || leaf === '') return leaf;
    if (looksSecret(settings, path, leaf)) return noted(referenceTo(variableFor(path)));
    // Only a file reference keeps an ordinary field masked from here on.
    if (isHidden(path)) return noted(`$__file{secrets/${variableFor(path)}}`);
    if (typeof leaf !== 'string') return leaf;
    const text = escapeTemplate(leaf);
    return isIdentityField(path[0])
      ? text
      : replaceEmbeddedSecrets(text, () => noted(referenceTo(variableFor(path, 'secret'))));
  });

  const skipped = Object.entries(attachments)
    .filter(([key, value]) => !isSame({ [key]: value }, maskSource({ [key]: value }, isHidden)))
    .map(([key]) => key);
  const hasKnownAccess = source.access === 'proxy' || source.access === 'direct';
  const entry = {
    ...written,
    access: source.access === 'direct' ? 'direct' : '',
    secureJsonData: Object.fromEntries(
      storedSecretKeys(source).map((key) => [key, noted(referenceTo(variableFor([key])))]),
    ),
    ...mapLeaves(omitKeys(attachments, skipped), (leaf) => (typeof leaf === 'string' ? escapeTemplate(leaf) : leaf)),
    // A file cannot say any other access, so it is left as it is.
    ignore: hasKnownAccess ? [] : ['access'],
    protect: marker?.protect ?? false,
  };
  // No grants at all is the opposite of saying nothing, which opens a new source to everyone.
  const isWorthWriting = (value: unknown) => value && (typeof value !== 'object' || Object.keys(value).length > 0);
  return {
    entry: Object.fromEntries(
      Object.entries(entry).filter(([key, value]) => key === 'permissions' || isWorthWriting(value)),
    ),
    references,
    skipped,
  };
}
