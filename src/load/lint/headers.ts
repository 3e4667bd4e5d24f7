import type { Json, Path } from '../../model/json.js';
import { shapeBelow } from '../type-catalog.js';
import { isLeftToUi, type Subject } from './subject.js';

/** Finds the headers that are never sent. `isDue` says whether a blank name is to be judged now. */
export function lintHeaders(subject: Subject, isDue: (value: Json, path: Path) => boolean): void {
  const { values, info, warn } = subject;
  if (!info || !shapeBelow(info.settings, 'httpHeaderName1')) return;
  const { jsonData = {}, secureJsonData = {} } = values;
  const isUnnamed = (name: string) =>
    !jsonData[name] && !isLeftToUi(subject, `jsonData.${name}`) && isDue('', ['jsonData', name]);
  for (const value of Object.keys(secureJsonData)) {
    if (!/^httpHeaderValue\d{1,3}$/.test(value)) continue;
    const name = value.replace('Value', 'Name');
    if (!isUnnamed(name)) continue;
    warn('unnamed-header', `${value} is never sent. Name its header in jsonData.${name}.`, ['secureJsonData', value]);
  }
  for (const name of Object.keys(jsonData)) {
    const number = Number(/^httpHeaderName(\d{1,3})$/.exec(name)?.[1] ?? 1);
    if (number === 1 || !jsonData[name] || !isUnnamed(`httpHeaderName${number - 1}`)) continue;
    const message = `${name} is never sent: Grafana counts headers from 1, and stops at the first gap. Renumber them.`;
    warn('unread-setting', message, ['jsonData', name]);
  }
}
