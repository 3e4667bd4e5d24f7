import type { ServiceAccount, Standing, Team, User } from '../model/access.js';
import { isJsonObject, type Json, listAt, numberAt, textAt, valueAt } from '../model/json.js';
import { readIfOffered } from './optional-route.js';
import { decodePage, PAGE_SIZE, readPages } from './pages.js';
import { decodeList, type Transport } from './transport.js';

/** Who there is in an organisation. Each is listed whole: a search finds substrings, and takes a request a name. */
export class Directory {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  async teams(): Promise<Team[]> {
    const decode = decodePage(
      'teams',
      withId('id', (json) => ({ uid: textAt(json, 'uid'), name: textAt(json, 'name') })),
    );
    return (await readPages((page) => this.#transport.read(searchPath('teams', page), decode), idOf)) ?? [];
  }

  users(): Promise<User[]> {
    const decode = decodeList(
      withId('userId', (json) => ({ login: textAt(json, 'login'), email: textAt(json, 'email') })),
    );
    return this.#transport.read('/api/org/users', decode);
  }

  /** Undefined where they cannot be listed, which Amazon Managed Grafana does not promise. */
  serviceAccounts(): Promise<ServiceAccount[] | undefined> {
    const decode = decodePage(
      'serviceAccounts',
      withId('id', (json) => ({ name: textAt(json, 'name') })),
    );
    return readPages((page) => readIfOffered(this.#transport, searchPath('serviceaccounts', page), decode), idOf);
  }

  /** A server that does not say what the caller may do has only roles, and there only an Admin gets this far. */
  async standing(): Promise<Standing> {
    const scopes = await readIfOffered(this.#transport, '/api/access-control/user/permissions', (json) =>
      isJsonObject(json) ? json : undefined,
    );
    const everywhere = (action: string) =>
      !scopes || listAt(scopes, action).some((scope) => /^(\w+:){0,2}\*$/.test(textAt(scope)));
    const sees = {
      teams: everywhere('teams:read'),
      users: everywhere('org.users:read'),
      serviceAccounts: everywhere('serviceaccounts:read'),
    };
    const writes = ['datasources:create', 'datasources.permissions:write'].some((action) => valueAt(scopes, action));
    if (!writes || everywhere('datasources.permissions:write')) return { sees };
    const dependent = await this.#transport.read('/api/user', (json) => ({
      id: numberAt(json, 'id') ?? 0,
      login: textAt(json, 'login'),
    }));
    return { sees, dependent };
  }
}

function searchPath(kind: string, page: number): string {
  return `/api/${kind}/search?perpage=${PAGE_SIZE}&page=${page}`;
}

/** A row without a number under `key` is not Grafana's. */
function withId<Rest>(key: string, decodeRest: (json: Json) => Rest) {
  return (json: Json) => {
    const id = numberAt(json, key);
    return id === undefined ? undefined : { id, ...decodeRest(json) };
  };
}

function idOf({ id }: { id: number }): number {
  return id;
}
