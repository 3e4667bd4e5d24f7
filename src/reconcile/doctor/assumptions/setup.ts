import { CODES } from '../../../model/codes.js';
import { count, describePosition } from '../../../model/diagnostic.js';
import { type Assumption, differs, notTried, ok } from '../assumption.js';

const PLACES_SHOWN = 3;

export const setup: Assumption[] = [
  {
    id: 'secret-references',
    kind: 'setup',
    holds: 'Every secret reference can be read.',
    otherwise: differs('A reference cannot be read, so apply would stop before it writes.'),
    async trial({ workspace, declarations }) {
      if (!declarations) return notTried('There are no data source files.');
      const known = new Set(workspace.diagnostics);
      const { sources } = await declarations.desiredState(workspace, 'full');
      const errors = workspace.diagnostics.filter((found) => !known.has(found) && found.severity === 'error');

      const unread = errors.filter(({ code }) => Object.hasOwn(CODES.References, code));
      const places = [...new Set(unread.map(({ file, line }) => describePosition({ file, line })))];
      if (places.length > 0) {
        const more = places.length > PLACES_SHOWN ? ` and ${places.length - PLACES_SHOWN} more` : '';
        return differs(`${this.otherwise.message} See ${places.slice(0, PLACES_SHOWN).join(', ')}${more}.`);
      }
      if (errors.length > 0) return notTried('The files have errors, so some references may not have been seen.');
      const fields = sources.flatMap(({ references }) => Object.values(references).filter(Boolean)).length;
      return ok(fields === 0 ? 'The files refer to no secret.' : `${this.holds} They fill ${count(fields, 'field')}.`);
    },
  },
];
