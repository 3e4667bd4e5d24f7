import { maskEmbeddedSecrets } from '../../model/embedded-secrets.js';
import { isCoreSqlType, isWellFormedUid, needsUrl } from '../../model/plugin-types.js';
import { likelySpelling } from '../spelling.js';
import { knownTypes } from '../type-catalog.js';
import { lintAccess } from './access.js';
import { holdsReference, isLeftToUi, type Subject } from './subject.js';

export function lintRootFields(subject: Subject): void {
  const { values, info, warn } = subject;
  if (values.uid !== undefined && !holdsReference(values.uid) && !isWellFormedUid(values.uid)) {
    warn('doubtful-uid', 'Grafana 12 and later refuse this uid. Use up to 40 letters, digits, - and _.', ['uid']);
  }
  const likely = info || holdsReference(values.type) ? undefined : likelyType(values.type);
  if (likely) warn('unknown-value', `No known plugin has this type. Did you mean "${likely}"?`, ['type']);
  lintAccess(subject);
  if (holdsReference(values.url)) return;
  lintUrl(subject);
  if (values.url && maskEmbeddedSecrets(values.url) !== values.url) {
    const message = 'The url holds a secret, which git and every viewer can read. Move it to secureJsonData.';
    warn('misplaced-secret', message, ['url']);
  }
}

/** Most ids share their first and last word, so two slips in a short middle one make another plugin's name. */
function likelyType(type: string): string | undefined {
  const likely = likelySpelling(type, knownTypes());
  const [typed, meant] = [type, likely].map((id) => /^grafana-(.+)-datasource$/.exec(id ?? '')?.[1]);
  return typed && meant && !likelySpelling(typed, [meant]) ? undefined : likely;
}

export function lintUrl(subject: Subject): void {
  const { values, warn } = subject;
  if (values.url) {
    const doubt = doubtAbout(values.url, values.type);
    if (doubt) warn('doubtful-url', doubt, ['url']);
  } else if (needsUrl(values.type) && !isLeftToUi(subject, 'url')) {
    warn('missing-url', 'This type needs a url: Grafana refuses to update it without one. Add it.', ['url']);
  }
}

function doubtAbout(url: string, type: string): string | undefined {
  if (url !== url.trim()) return 'The url starts or ends with white space, which Grafana keeps. Remove it.';
  if (isCoreSqlType(type)) {
    return url.includes('://') ? 'The url of a SQL data source is host:port. Remove the scheme.' : undefined;
  }
  if (!needsUrl(type)) return undefined;
  if (!/^https?:\/\//i.test(url)) return 'The url has no HTTP scheme. Start it with http:// or https://.';
  return URL.canParse(url) ? undefined : 'The url is not valid. Check its host and port.';
}
