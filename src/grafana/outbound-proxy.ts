import { BlockList, isIP } from 'node:net';
import type { Environment } from '../model/declared.js';

/** The proxy that the usual variables choose for `target`, or undefined to connect directly. */
export function proxyFor(target: URL, env: Environment): string | undefined {
  // An empty variable is an unset one: images and CI systems define both spellings and fill only one.
  const setting = (name: string) => env[name.toLowerCase()]?.trim() || env[name]?.trim() || '';
  const proxy = setting(target.protocol === 'https:' ? 'HTTPS_PROXY' : 'HTTP_PROXY');
  const exemptions =
    setting('NO_PROXY')
      .toLowerCase()
      .match(/[^,\s]+/g) ?? [];
  if (proxy === '' || exemptions.some((exemption) => exempts(exemption, target))) return undefined;
  return proxy.includes('://') ? proxy : `http://${proxy}`;
}

/** `exemption` is `*`, a domain, an address or a range. A domain or an address may have a port. */
function exempts(exemption: string, target: URL): boolean {
  if (exemption === '*') return true;
  const [, named = exemption, port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(exemption) ?? [];
  const targetPort = target.port || (target.protocol === 'https:' ? '443' : '80');
  if (port !== undefined && port !== targetPort) return false;

  const host = bare(target.hostname);
  const [base = '', bits] = bare(named).split('/');
  if (isIP(base)) return isInRange(host, base, bits);
  const domain = bare(named).replace(/^\*?\./, '');
  return host === domain || host.endsWith(`.${domain}`);
}

function bare(host: string): string {
  return host.replace(/[[\]]|\.$/g, '');
}

/** A name is never looked up for this: behind a proxy, only the proxy may be able to. */
function isInRange(host: string, base: string, bits: string | undefined): boolean {
  const [family, allBits] = isIP(base) === 6 ? (['ipv6', 128] as const) : (['ipv4', 32] as const);
  const prefix = bits === undefined ? allBits : /^\d+$/.test(bits) ? Number(bits) : Infinity;
  if (isIP(host) !== isIP(base) || prefix > allBits) return false;
  const range = new BlockList();
  range.addSubnet(base, prefix, family);
  return range.check(host, family);
}
