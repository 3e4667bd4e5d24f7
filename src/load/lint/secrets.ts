import { shapeBelow } from '../type-catalog.js';
import { likelySetting } from './likely-setting.js';
import { isLeftToUi, type Subject } from './subject.js';

const KEY_PAIRS = [
  { setting: 'authType', secrets: ['accessKey', 'secretKey'] },
  { setting: 'sigV4AuthType', secrets: ['sigV4AccessKey', 'sigV4SecretKey'] },
];

/** A key under secureJsonData may be a mistyped secret, so messages name only the keys that we know. */
export function lintSecrets(subject: Subject): void {
  const { values, info, warn } = subject;
  if (!info) return;
  for (const key of Object.keys(values.secureJsonData ?? {})) {
    const likely = shapeBelow(info.secrets, key) ? undefined : likelySetting(key, info.secrets);
    if (likely)
      warn(
        'misspelt-key',
        `The plugin ignores this secret. Did you mean "${likely}"?`,
        ['secureJsonData', key],
        ['secureJsonData', likely],
      );
  }
  for (const { setting, secrets } of KEY_PAIRS) {
    if (values.jsonData?.[setting] !== 'keys' || !shapeBelow(info.settings, setting)) continue;
    if (setting === 'sigV4AuthType' && values.jsonData.sigV4Auth === false) continue;
    const missing = secrets.filter((key) => lacksSecret(subject, key));
    const message = `${setting} keys needs ${missing.join(' and ')} in secureJsonData. Add what is missing.`;
    if (missing.length > 0) warn('missing-secret', message, ['jsonData', setting]);
  }
  if (shapeBelow(info.settings, 'httpHeaderName1')) lintHeaders(subject);
}

function lacksSecret(subject: Subject, key: string): boolean {
  return subject.values.secureJsonData?.[key] === undefined && !isLeftToUi(subject, `secureJsonData.${key}`);
}

function lintHeaders(subject: Subject): void {
  const { values, warn } = subject;
  const { jsonData = {}, secureJsonData = {} } = values;
  for (const name of Object.keys(jsonData)) {
    if (!/^httpHeaderName\d{1,3}$/.test(name) || !jsonData[name]) continue;
    const value = name.replace('Name', 'Value');
    if (!lacksSecret(subject, value)) continue;
    warn('missing-secret', `The header ${name} has no value. Add secureJsonData.${value}.`, ['jsonData', name]);
  }
  for (const value of Object.keys(secureJsonData)) {
    if (!/^httpHeaderValue\d{1,3}$/.test(value)) continue;
    const name = value.replace('Value', 'Name');
    if (jsonData[name] || isLeftToUi(subject, `jsonData.${name}`)) continue;
    warn('unnamed-header', `${value} is never sent. Name its header in jsonData.${name}.`, ['secureJsonData', value]);
  }
}
