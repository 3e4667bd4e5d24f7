import { listed } from '../../model/diagnostic.js';
import type { Digests, Seal } from './seal.js';

const NAMES_SHOWN = 5;

const SIDES = [
  { side: 'desired', whole: 'wholeDesired', what: 'the desired state' },
  { side: 'live', whole: 'wholeLive', what: 'the live content' },
] as const;

/** What moved between two seals, each as a clause. Empty when the plan still holds. */
export function describeMoves(was: Seal, is: Seal, { digestsDecide = false } = {}): string[] {
  if (was.url !== is.url || was.orgId !== is.orgId) {
    return [`the workspace was ${was.url} (organisation ${was.orgId}) and is now ${is.url} (organisation ${is.orgId})`];
  }
  const rules = Object.keys(was.rules).filter((rule) => was.rules[rule] !== is.rules[rule]);
  const sides = SIDES.flatMap(({ side, whole, what }) => {
    const labels = differing(was[side], is[side]);
    const hasMoved = was[whole] !== is[whole] || (digestsDecide && labels.length > 0);
    return hasMoved ? `${what} changed (${listed(labels, NAMES_SHOWN) || 'a masked field'})` : [];
  });
  return rules.length > 0 ? [`the options changed (${rules.join(', ')})`, ...sides] : sides;
}

function differing(was: Digests, is: Digests): string[] {
  const onlyIn = (these: Digests, those: Digests) => {
    const known = new Set(those.map((pair) => pair.join(' ')));
    return these.filter((pair) => !known.has(pair.join(' '))).map(([label]) => label);
  };
  return [...new Set([...onlyIn(was, is), ...onlyIn(is, was)])].sort();
}
