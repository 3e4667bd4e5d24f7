import { hasCode } from '../../../grafana/failures.js';
import { type Assumption, differs, unavailable } from '../assumption.js';

const NO_COUNTER = unavailable(
  'A source that is read has version 0, so grafsync sends none and compares the content just before each write.',
);

export const versions: Assumption[] = [
  {
    id: 'version-count',
    kind: 'writes',
    needs: ['update'],
    holds: 'Each save adds 1 to the version, so the marker can tell our last write from a save in the UI.',
    otherwise: differs(
      'A save does not add 1 to the version, so a source with a secret would show as saved outside git.',
    ),
    async trial(scratch) {
      const seen = await scratch.shared();
      if (seen.version === 0) return NO_COUNTER;
      await scratch.update(seen);
      return (await scratch.read(seen)).version === seen.version + 1;
    },
  },
  {
    id: 'version-check',
    kind: 'writes',
    needs: ['update'],
    holds: 'A write with a stale version is refused, so apply does not overwrite what someone has just saved.',
    otherwise: differs(
      'A write with a stale version is not refused, so apply can overwrite what someone has just saved.',
    ),
    async trial(scratch) {
      const stale = await scratch.shared();
      if (stale.version === 0) return NO_COUNTER;
      await scratch.update(stale);
      try {
        await scratch.update(stale);
        return false;
      } catch (cause) {
        if (hasCode(cause, 'conflict')) return true;
        throw cause;
      }
    },
  },
];
