import { shapeBelow } from '../type-catalog.js';
import { likelySetting } from './likely-setting.js';
import { isLeftToUi, type Subject } from './subject.js';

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
  if (shapeBelow(info.settings, 'httpHeaderName1')) lintHeaders(subject);
}

function lintHeaders(subject: Subject): void {
  const { values, warn } = subject;
  const { jsonData = {}, secureJsonData = {} } = values;
  const isUnnamed = (name: string) => !jsonData[name] && !isLeftToUi(subject, `jsonData.${name}`);
  for (const value of Object.keys(secureJsonData)) {
    if (!/^httpHeaderValue\d{1,3}$/.test(value)) continue;
    const name = value.replace('Value', 'Name');
    if (!isUnnamed(name)) continue;
    warn('unnamed-header', `${value} is never sent. Name its header in jsonData.${name}.`, ['secureJsonData', value]);
  }
  for (const name of Object.keys(jsonData)) {
    const number = Number(/^httpHeaderName(\d{1,3})$/.exec(name)?.[1] ?? 1);
    if (number === 1 || !jsonData[name] || (number > 1 && !isUnnamed(`httpHeaderName${number - 1}`))) continue;
    const message = `${name} is never sent: Grafana counts headers from 1, and stops at the first gap. Renumber them.`;
    warn('unread-setting', message, ['jsonData', name]);
  }
}
