import { GrafsyncError, systemCode } from '../model/errors.js';
import type { TlsMaterial } from './tls.js';

/** TLS alerts are the server's: these are its verdicts on our certificate, or on the lack of one. */
const REFUSED_CLIENT = /^ERR_SSL_.*ALERT_(.*CERTIFICATE.*|UNKNOWN_CA|ACCESS_DENIED|DECRYPT_ERROR|HANDSHAKE_FAILURE)$/;

/** Why no reply came from `origin`, and what to do. The error's own message is never passed on. */
export function networkFailure(cause: Error, origin: string, tls: TlsMaterial): GrafsyncError {
  const code = systemCode(cause.cause) ?? systemCode(cause) ?? cause.name;
  if (tls.takesClient && REFUSED_CLIENT.test(code)) {
    const advice = tls.client
      ? 'Check that it trusts the authority of the client certificate.'
      : 'Check whether it wants a client certificate: none is set.';
    return new GrafsyncError('tls', `${origin} refused the TLS handshake (${code}). ${advice}`);
  }
  if (/^ERR_SSL_|^EPROTO$/.test(code)) {
    return new GrafsyncError('tls', `The TLS handshake with ${origin} failed (${code}). Should the URL be http://?`);
  }
  if (/CERT|_SIGNATURE$|^ERR_TLS_/.test(code)) {
    const advice = `For a private authority, give its PEM file with ${tls.caSetting ?? 'NODE_EXTRA_CA_CERTS'}.`;
    return new GrafsyncError('tls', `The certificate of ${origin} is not trusted (${code}). ${advice}`);
  }
  const refusal = /^Proxy (?:response \((\d+)\)|Authentication)/.exec(cause.message);
  if (refusal) {
    const advice = 'Check HTTPS_PROXY, its credentials and NO_PROXY.';
    return new GrafsyncError('proxy', `The proxy refused to connect to ${origin} (${refusal[1] ?? 407}). ${advice}`);
  }
  if (/^(ECONNREFUSED|ENOENT|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH|UND_ERR_CONNECT_TIMEOUT)$/.test(code)) {
    const advice = 'Check the URL, that the server is up, and any proxy setting.';
    return new GrafsyncError('unreachable', `Cannot connect to ${origin} (${code}). ${advice}`);
  }
  // Under TLS 1.3 a verdict on our certificate comes after the handshake, and often only as a closed connection.
  const doubt = tls.client ? 'whether it trusts the client certificate' : 'whether it wants a client certificate';
  const also = tls.takesClient && origin.startsWith('https:') ? `, and ${doubt}` : '';
  return new GrafsyncError(
    'connection-broken',
    `The connection to ${origin} broke before the reply was complete (${code}). If it keeps happening, check the URL and any proxy in between${also}.`,
  );
}
