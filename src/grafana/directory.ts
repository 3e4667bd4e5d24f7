import type { ServiceAccount, Standing, Team, User } from '../model/access.js';
import { isJsonObject, type Json, listAt, numberAt, textAt, valueAt } from '../model/json.js';
import { readIfOffered } from './optional-route.js';
import { type Decode, decodeList, type Transport } from './transport.js';

const PAGE_SIZE = 1000;

interface Page<Item> {
  items: Item[];
  total: number;
}

/** Who there is in an organisation. Each is listed whole: a search finds substrings, and takes a request a name. */
export class Directory {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  async teams(): Promise<Team[]> {
    const decode = decodePage('teams', (json, id) => ({ id, uid: textAt(json, 'uid'), name: textAt(json, 'name') }));
    return (await readPages((query) => this.#transport.read(`/api/teams/search?${query}`, decode))) ?? [];
  }

  users(): Promise<User[]> {
    const decode = decodeList((json) => {
      const id = numberAt(json, 'userId');
      return id === undefined ? id : { id, login: textAt(json, 'login'), email: textAt(json, 'email') };
    });
    return this.#transport.read('/api/org/users', decode);
  }

  /** Undefined where they cannot be listed, which Amazon Managed Grafana does not promise. */
  serviceAccounts(): Promise<ServiceAccount[] | undefined> {
    const decode = decodePage('serviceAccounts', (json, id) => ({ id, name: textAt(json, 'name') }));
    return readPages((query) => readIfOffered(this.#transport, `/api/serviceaccounts/search?${query}`, decode));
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

function decodePage<Item>(key: string, decodeItem: (json: Json, id: number) => Item): Decode<Page<Item>> {
  const decodeItems = decodeList((json) => {
    const id = numberAt(json, 'id');
    return id === undefined ? id : decodeItem(json, id);
  });
  return (json) => {
    const list = valueAt(json, key);
    const items = list === undefined ? undefined : decodeItems(list ?? []);
    return items && { items, total: numberAt(json, 'totalCount') ?? items.length };
  };
}

async function readPages<Item extends { id: number }>(
  read: (query: string) => Promise<Page<Item> | undefined>,
): Promise<Item[] | undefined> {
  const found = new Map<number, Item>();
  for (let number = 1; ; number++) {
    const page = await read(`perpage=${PAGE_SIZE}&page=${number}`);
    if (!page) return undefined;
    const known = found.size;
    for (const item of page.items) found.set(item.id, item);
    if (found.size >= page.total || found.size === known) return [...found.values()];
  }
}
