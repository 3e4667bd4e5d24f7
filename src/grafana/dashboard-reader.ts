import { isJsonObject, type Json, type JsonObject, listAt, numberAt, textAt, valueAt } from '../model/json.js';
import { GrafanaError, hasCode, isMissingRoute } from './failures.js';
import { segment, type Transport } from './transport.js';

const GROUP = '/apis/dashboard.grafana.app';
const NAMED_ROUTE = /\/apis\/dashboard\.grafana\.app\/(\w+)\/namespaces\/([\w-]+)\//;
/** Grafana 12 began with this `schemaVersion`, and a conversion writes the server's latest. */
const FIRST_CONVERTED_SCHEMA = 41;
/** After this many needless second reads, the resource API is asked first. */
const SECOND_READS = 20;
const ATTEMPTS_ON_404 = 3;

export interface ReadDashboard {
  model: JsonObject;
  /** False for what may be a conversion from schema 2, which drops the variables of rows and tabs. */
  isWhole: boolean;
  /** Why the stored form could not be read, although the server offers it. */
  failure?: GrafanaError;
}

interface ResourceApi {
  namespace: string;
  classic: string | undefined;
  schema2: string;
}

const isSchema2 = (version: string) => version.startsWith('v2');

/** Reads dashboards without loss. The legacy route works everywhere, but gives a schema 2 dashboard converted. */
export class DashboardReader {
  readonly #transport: Transport;
  readonly #namespace: string;
  readonly #orgId: number;
  #api: Promise<ResourceApi | undefined> | undefined;
  #needlessReads = 0;

  /** `namespace` is the one in the frontend settings, or empty. */
  constructor(transport: Transport, namespace: string, orgId: number) {
    this.#transport = transport;
    this.#namespace = namespace;
    this.#orgId = orgId;
  }

  async read(uid: string): Promise<ReadDashboard> {
    const api = this.#needlessReads >= SECOND_READS ? await this.#api : undefined;
    const direct = api?.classic && (await orFailure(this.#resource(uid, api.namespace, api.classic)));
    if (direct && !(direct instanceof GrafanaError)) return { model: direct.spec, isWhole: true };

    const shown = await orFailure(this.#legacy(uid));
    if (shown instanceof GrafanaError) {
      // Grafana 12.0 to 12.3 do not convert, and say where the dashboard is.
      const [, version, namespace] = (shown.status === 406 && NAMED_ROUTE.exec(shown.message)) || [];
      if (!version || !namespace) throw shown;
      return { model: (await this.#resource(uid, namespace, version)).spec, isWhole: true };
    }
    const isStored = 'elements' in shown || (numberAt(shown, 'schemaVersion') ?? Infinity) < FIRST_CONVERTED_SCHEMA;
    const second = isStored ? { model: shown, isWhole: true } : await orFailure(this.#secondRead(uid, shown));
    return second instanceof GrafanaError ? { model: shown, isWhole: false, failure: second } : second;
  }

  /** Grafana answers 404 to any error of its dashboard service, such as a locked database. */
  async #legacy(uid: string): Promise<JsonObject> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.#transport.read(`/api/dashboards/uid/${segment(uid)}`, (json) => objectIn(json, 'dashboard'));
      } catch (cause) {
        if (!hasCode(cause, 'not-found') || attempt === ATTEMPTS_ON_404) throw cause;
        await this.#transport.channel.backOff(attempt, this.#transport.signal);
      }
    }
  }

  /** Nothing in the legacy reply tells a conversion from a classic dashboard. */
  async #secondRead(uid: string, shown: JsonObject): Promise<ReadDashboard> {
    const api = await (this.#api ??= this.#discover());
    // Grafana 11.6 also writes the first such version, and has no schema 2. A later server may only hide the API.
    if (!api) return { model: shown, isWhole: (numberAt(shown, 'schemaVersion') ?? 0) <= FIRST_CONVERTED_SCHEMA };
    const { spec, storedVersion } = await this.#resource(uid, api.namespace, api.schema2);
    if (!isSchema2(storedVersion)) this.#needlessReads++;
    return { model: isSchema2(storedVersion) ? spec : shown, isWhole: true };
  }

  /** A schema 2 dashboard comes in the version that it is stored in, whichever is asked for. */
  async #resource(
    uid: string,
    namespace: string,
    version: string,
  ): Promise<{ spec: JsonObject; storedVersion: string }> {
    const read = (wanted: string) =>
      this.#transport.read(
        `${GROUP}/${segment(wanted)}/namespaces/${segment(namespace)}/dashboards/${segment(uid)}`,
        (json) => {
          const spec = objectIn(json, 'spec');
          const conversion = valueAt(json, 'status', 'conversion');
          const storedVersion = textAt(conversion, 'storedVersion') || wanted;
          return spec && { spec, storedVersion, hasFailed: valueAt(conversion, 'failed') === true };
        },
      );
    const first = await read(version);
    const mayLose = first.hasFailed || isSchema2(first.storedVersion);
    const last = mayLose && first.storedVersion !== version ? await read(first.storedVersion) : first;
    if (last.hasFailed) throw new GrafanaError('unexpected-reply', 'Grafana could not convert it.');
    return last;
  }

  /** Undefined for a server that offers no schema 2. */
  async #discover(): Promise<ResourceApi | undefined> {
    const namespace = this.#namespace;
    const call = { method: 'GET', path: `${GROUP}/` } as const;
    const versions = await this.#transport.retrying(async () => {
      const reply = await this.#transport.send(call);
      // A server from before these routes has no namespace either, and answers as it does for any unknown page.
      const isPage = namespace === '' && reply.json === undefined && reply.status < 400;
      if (isPage || reply.status === 404 || isMissingRoute(reply)) return [];
      return this.#transport.decode(call, reply, (json) =>
        Array.isArray(valueAt(json, 'versions'))
          ? listAt(json, 'versions').map((one) => textAt(one, 'version'))
          : undefined,
      );
    });
    const schema2 = versions.find(isSchema2);
    if (schema2 === undefined) return undefined;
    return {
      namespace: namespace || (this.#orgId === 1 ? 'default' : `org-${this.#orgId}`),
      // The oldest version alone is served without a migration.
      classic: versions.find((version) => version.startsWith('v0')),
      schema2,
    };
  }
}

function objectIn(json: Json, key: string): JsonObject | undefined {
  const value = valueAt(json, key);
  return isJsonObject(value) ? value : undefined;
}

async function orFailure<Result>(reading: Promise<Result>): Promise<Result | GrafanaError> {
  try {
    return await reading;
  } catch (cause) {
    if (cause instanceof GrafanaError && !hasCode(cause, 'interrupted')) return cause;
    throw cause;
  }
}
