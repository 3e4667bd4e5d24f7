import { hasCode } from '../../../grafana/failures.js';
import { CODES } from '../../../model/codes.js';
import { count, describePosition, listed } from '../../../model/diagnostic.js';
import { toDiagnostic } from '../../../model/errors.js';
import { type Assumption, differs, notTried, ok } from '../assumption.js';
import { withoutAddresses } from '../shareable.js';

const PLACES_SHOWN = 3;

export const setup: Assumption[] = [
  {
    id: 'aws-identity',
    kind: 'setup',
    holds: "The workspace's AWS identity has credentials, for its sign-in and its secrets.",
    otherwise: differs('Nothing can be asked of AWS:'),
    async trial({ workspace, usesAws }) {
      if (!usesAws) return notTried('Nothing here uses AWS.');
      try {
        await workspace.signInToAws();
        return true;
      } catch (cause) {
        if (!hasCode(cause, 'aws-identity')) throw cause;
        // The advice on signing in never quotes AWS or the SDK.
        return differs(`${this.otherwise.message} ${withoutAddresses(toDiagnostic(cause).message)}`);
      }
    },
  },
  {
    id: 'secret-references',
    kind: 'setup',
    holds: 'Every secret reference can be read.',
    otherwise: differs('A reference cannot be read, so apply would stop before it writes.'),
    async trial({ files }) {
      if (!files) return notTried('There are no data source files.');
      const { errors, secretFields } = files;
      const unread = errors.filter(({ code }) => Object.hasOwn(CODES.References, code));
      const places = [...new Set(unread.map(({ file, line }) => describePosition({ file, line })))];
      if (places.length > 0) return differs(`${this.otherwise.message} See ${listed(places, PLACES_SHOWN)}.`);
      if (errors.length > 0) return notTried('The files have errors, so some references may not have been seen.');
      if (secretFields === 0) return ok('The files refer to no secret.');
      return ok(`${this.holds} They fill ${count(secretFields, 'field')}.`);
    },
  },
];
