// Git holds names, and Grafana's routes take ids.
import type { ServiceAccount, Standing, Team, User } from '../../model/access.js';
import { GrafsyncError } from '../../model/errors.js';
import type { Path } from '../../model/json.js';
import type { Problem } from './attachment.js';

export interface DirectoryRoutes {
  teams(): Promise<Team[]>;
  users(): Promise<User[]>;
  serviceAccounts(): Promise<ServiceAccount[] | undefined>;
  standing(): Promise<Standing>;
}

/** Asks for each at most once, however many attachments need it. */
export function remembering(directory: DirectoryRoutes): DirectoryRoutes {
  const once = <Result>(ask: () => Promise<Result>) => {
    let asked: Promise<Result> | undefined;
    return () => (asked ??= ask());
  };
  return {
    teams: once(() => directory.teams()),
    users: once(() => directory.users()),
    serviceAccounts: once(() => directory.serviceAccounts()),
    standing: once(() => directory.standing()),
  };
}

/** What Grafana keeps from a caller would pass for absent. */
export function requireSight({ sees }: Standing, key: string, ...kinds: ('teams' | 'users')[]): void {
  const hidden = kinds.filter((kind) => !sees[kind]);
  if (hidden.length === 0) return;
  throw new GrafsyncError(
    'forbidden',
    `This account may not list all ${hidden.join(' and ')}, so Grafana hides some ${key} from it. Give it the Admin role.`,
  );
}

/** The one that a name fits, or else the problem. `advice` is for a name that fits none. */
export function theOne<Found>(
  found: readonly Found[],
  { noun, name, path, advice }: { noun: string; name: string; path: Path; advice: string },
): { found: Found } | { problem: Problem } {
  const [first] = found;
  if (first !== undefined && found.length === 1) return { found: first };
  const named = `names the ${noun} ${JSON.stringify(name)}`;
  const wayOut = noun === 'user' ? 'Write a login or e-mail address that only one has.' : 'Rename all but one.';
  return {
    problem:
      found.length === 0
        ? { code: 'unknown-name', path, message: `${named}, which this Grafana does not have. ${advice}` }
        : { code: 'ambiguous-name', path, message: `${named}, which fits ${found.length} in Grafana. ${wayOut}` },
  };
}

export function findTeam(teams: readonly Team[], name: string, path: Path) {
  const found = teams.filter((team) => team.name === name);
  return theOne(found, { noun: 'team', name, path, advice: 'Check its spelling and case, or create it first.' });
}
