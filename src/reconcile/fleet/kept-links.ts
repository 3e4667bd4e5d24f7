import type { Channel } from '../../grafana/channel.js';
import type { Diagnostic } from '../../model/diagnostic.js';
import { Secret } from '../../model/secret.js';
import { type Destination, Link } from './link.js';
import type { Network } from './network.js';

/** By workspace, the links that outlive a run. All else of a run, its secrets among it, starts afresh. */
export class KeptLinks {
  readonly #kept = new Map<string, { destination: Secret; link: Link; network: Network }>();
  #warnings: Diagnostic[] = [];

  /** A rotated token or certificate, like a new address, makes a new link. */
  async linkTo(name: string, destination: Destination, runNetwork: Network): Promise<Link> {
    const described = JSON.stringify(destination);
    const known = this.#kept.get(name);
    if (known?.destination.reveal() === described) return known.link;
    await this.close((other) => other === name);
    const network = runNetwork.another();
    const link = new Link(destination, network);
    this.#kept.set(name, { destination: new Secret(described), link, network });
    return link;
  }

  /** At the end of a run. A link that never opened is not kept. */
  async release(name: string): Promise<Diagnostic[]> {
    const link = this.#kept.get(name)?.link;
    if (!link?.channel) await this.close((other) => other === name);
    return link?.takeWarnings() ?? [];
  }

  /** For a request between runs. */
  async channelOf(name: string): Promise<Channel | undefined> {
    const link = this.#kept.get(name)?.link;
    if (link?.channel) await link.use(link.channel.options.redactor);
    return link?.channel;
  }

  async close(isMeant: (name: string) => boolean): Promise<void> {
    const closing = [...this.#kept].filter(([name]) => isMeant(name));
    await Promise.all(
      closing.map(async ([name, { link, network }]) => {
        this.#kept.delete(name);
        const warnings = await link.signOut();
        this.#warnings.push(...warnings.map((found) => ({ ...found, workspace: name })));
        await network.close();
      }),
    );
  }

  /** Those of the links that were closed. Gives each once. */
  takeWarnings(): Diagnostic[] {
    return this.#warnings.splice(0);
  }
}
