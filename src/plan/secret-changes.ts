import type { DataSource } from '../model/data-source.js';
import type { DesiredSecret, DesiredSource } from '../model/desired.js';
import { compareText } from '../model/json.js';
import type { Marker } from '../model/marker.js';
import type { Reason, SecretChange } from '../model/report.js';
import { referencesDigest } from './history.js';
import { isIgnored } from './ignored.js';
import { managedSecrets } from './target.js';

interface Verdict {
  action: 'update' | 'adopt' | 'refresh';
  secret?: SecretChange;
  reason?: Reason;
}

/** Grafana never shows a secret, so each is judged by whether it is set and by its fingerprint in the marker. */
export function judgeSecrets(desired: DesiredSource, live: DataSource, marker: Marker | undefined): Verdict[] {
  const isSet = (key: string) => Object.hasOwn(live.secureJsonFields, key);
  const verdicts = managedSecrets(desired).flatMap(([key, secret]): Verdict[] => {
    if (!isSet(key)) {
      return [{ action: 'update', secret: { key, reason: marker?.secrets.has(key) ? 'missing-in-grafana' : 'new' } }];
    }
    if (!marker) return [replaced(key)];
    const byFingerprint = compareFingerprints(key, secret, marker);
    if (byFingerprint?.action !== 'update' && isRepointed(key, secret, marker))
      return [{ action: 'update', secret: { key, reason: 'repointed' } }];
    // Some servers give 0 for every version, which tells of no save.
    if (byFingerprint?.action === 'update' || live.version === marker.version || live.version === 0)
      return byFingerprint ? [byFingerprint] : [];
    // With `ignore`, saves in the UI are expected.
    const action = desired.ignore.length > 0 ? 'refresh' : 'update';
    return [{ action, secret: { key, reason: 'saved-outside-git' } }];
  });

  for (const key of marker?.secrets.keys() ?? []) {
    if (!isSet(key) || desired.secrets.has(key) || isIgnored(desired, 'secureJsonData', key)) continue;
    verdicts.push({ action: 'update', secret: { key, reason: 'removed' } });
  }
  return verdicts.sort((a, b) => compareText(a.secret?.key ?? '', b.secret?.key ?? ''));
}

/** Needs no access to the secret, so a pull request shows it. */
function isRepointed(key: string, { referenceNames }: DesiredSecret, { references }: Marker): boolean {
  return (
    referenceNames !== undefined && references.has(key) && references.get(key) !== referencesDigest(referenceNames)
  );
}

/** No difference is known, but the write overwrites a value that cannot be read back, so the plan says so. */
function replaced(key: string, reason?: Reason): Verdict {
  return { action: 'adopt', reason, secret: { key, reason: 'replaced' } };
}

function compareFingerprints(key: string, secret: DesiredSecret, marker: Marker): Verdict | undefined {
  const recorded = marker.secrets.get(key);
  if (recorded === undefined) return replaced(key, 'fingerprint-missing');
  if (!secret.value) return undefined;

  const current = secret.fingerprint?.(marker.uid);
  if (current === undefined) return { action: 'refresh', secret: { key, reason: 'untracked' } };
  if (current === recorded) return undefined;
  if (recorded === '') return replaced(key, 'fingerprint-missing');

  const [was = '', is = ''] = [recorded, current].map((fingerprint) => fingerprint.split(':')[0]);
  if (was !== is && was.startsWith('hmac-') && is.startsWith('hmac-')) return replaced(key, 'fingerprint-key-changed');
  return { action: 'update', secret: { key, reason: 'rotated' } };
}
