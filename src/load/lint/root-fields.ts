import { maskEmbeddedSecrets } from '../../model/embedded-secrets.js';
import { isCoreSqlType, isWellFormedUid, needsUrl } from '../../model/plugin-types.js';
import { likelySpelling } from '../spelling.js';
import { knownTypes, shapeBelow } from '../type-catalog.js';
import { holdsReference, isLeftToUi, type Subject } from './subject.js';

export function lintRootFields(subject: Subject): void {
  const { values, info, warn } = subject;
  if (values.uid !== undefined && !holdsReference(values.uid) && !isWellFormedUid(values.uid)) {
    warn('doubtful-uid', 'Grafana 12 and later refuse this uid. Use up to 40 letters, digits, - and _.', ['uid']);
  }
  if (values.database && shapeBelow(info?.settings, 'database') && values.jsonData?.database === undefined) {
    const message = 'Current versions of this plugin read jsonData.database, not the root database. Move it there.';
    warn('root-database', message, ['database']);
  }
  const likelyType = info || holdsReference(values.type) ? undefined : likelySpelling(values.type, knownTypes());
  if (likelyType) warn('unknown-value', `No known plugin has this type. Did you mean "${likelyType}"?`, ['type']);
  lintUrl(subject);
}

function lintUrl(subject: Subject): void {
  const { values, warn } = subject;
  const { type } = values;
  if (values.url) {
    const doubt = holdsReference(values.url) ? undefined : doubtAbout(values.url, type);
    if (doubt) warn('doubtful-url', doubt, ['url']);
    if (!holdsReference(values.url) && maskEmbeddedSecrets(values.url) !== values.url) {
      warn(
        'misplaced-secret',
        'The url holds a secret, which git and every viewer can read. Move it to secureJsonData.',
        ['url'],
      );
    }
  } else if (needsUrl(type) && !isLeftToUi(subject, 'url')) {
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
