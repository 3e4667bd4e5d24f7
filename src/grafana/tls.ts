import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { SecureContext } from 'node:tls';
import type { Environment } from '../model/declared.js';
import { describeFileProblem, GrafsyncError, systemCode } from '../model/errors.js';
import { isPem, type PemSetting, type TlsSettings } from '../model/tls.js';

const CERTIFICATE = '-----BEGIN CERTIFICATE-----';

/** What a connection trusts and presents, as PEM text. */
export interface TlsMaterial {
  /** Trusted as well as the usual authorities. */
  caPem?: string | undefined;
  /** The setting that takes a private authority for this server, for advice. */
  caSetting?: string | undefined;
  client?: { cert: string; key: string } | undefined;
  /** Whether a client certificate can be set for this server, for advice. */
  takesClient?: boolean | undefined;
}

export async function readTls({ caPaths = [], caSetting, client }: TlsSettings): Promise<TlsMaterial> {
  const authorities = await Promise.all(caPaths.map(readAuthorities));
  return {
    caPem: authorities.join('\n') || undefined,
    caSetting,
    takesClient: client !== undefined,
    client: client && (await readClientCertificate(client.cert, client.key)),
  };
}

/** Made once for a server: each connection would otherwise parse all the usual authorities anew. */
export async function createTlsContext(
  { caPem, client }: TlsMaterial,
  env: Environment,
): Promise<SecureContext | undefined> {
  if (caPem === undefined && client === undefined) return undefined;
  const { createSecureContext, rootCertificates } = await import('node:tls');
  // Naming any authority makes Node forget the usual ones and the extra ones. It has warned of a bad file itself.
  const extra = env.NODE_EXTRA_CA_CERTS ? await readFile(env.NODE_EXTRA_CA_CERTS, 'utf8').catch(() => '') : '';
  const ca = caPem === undefined ? undefined : [caPem, extra, ...rootCertificates].filter(Boolean);
  try {
    return createSecureContext({ ca, ...client });
  } catch (cause) {
    if (!client) throw cause;
    throw unusableClient(`TLS refuses it or its key (${systemCode(cause)}). Have a new one issued.`);
  }
}

/** The certificates in a file, or in the files of a folder. */
async function readAuthorities(path: string): Promise<string> {
  const unusable = (why: string) =>
    new GrafsyncError('bad-ca-cert', `Cannot use ${path} as a certificate authority: ${why}.`);
  const texts = await readFileOrFolder(path).catch((cause: unknown) => {
    throw unusable(describeFileProblem(cause));
  });
  const pems = texts.filter((text) => text.includes(CERTIFICATE));
  if (pems.length === 0) throw unusable('it holds no PEM certificate');
  return pems.join('\n');
}

async function readFileOrFolder(path: string): Promise<string[]> {
  if (!(await stat(path)).isDirectory()) return [await readFile(path, 'utf8')];
  const texts = [];
  for (const name of await readdir(path, { recursive: true })) {
    const isFile = (await stat(join(path, name)).catch(() => undefined))?.isFile();
    if (isFile) texts.push(await readFile(join(path, name), 'utf8'));
  }
  return texts;
}

function unusableClient(why: string): GrafsyncError {
  return new GrafsyncError('bad-client-cert', `Cannot use the client certificate: ${why}`);
}

/** A gateway that dislikes a certificate just hangs up, so whatever can be seen here is said here. */
async function readClientCertificate(certSetting: PemSetting, keySetting: PemSetting) {
  if (!certSetting.value && !keySetting.value) return undefined;
  const cert = await readPem(certSetting);
  const key = await readPem(keySetting);
  const certificate = parsed(() => new X509Certificate(cert));
  if (!certificate) throw unusableClient(`${certSetting.name} holds no PEM certificate.`);
  if (/^-----BEGIN ENCRYPTED|^Proc-Type: 4,ENCRYPTED/m.test(key)) {
    throw unusableClient(`${keySetting.name} has a passphrase. Remove it with "openssl pkey".`);
  }
  const privateKey = parsed(() => createPrivateKey(key));
  if (!privateKey) throw unusableClient(`${keySetting.name} holds no PEM private key. Are its line breaks intact?`);
  if (!certificate.checkPrivateKey(privateKey)) {
    throw unusableClient(
      `${keySetting.name} is not the key of ${certSetting.name}. Give a pair that belongs together.`,
    );
  }
  if (Date.parse(certificate.validTo) < Date.now()) {
    throw unusableClient(`it expired on ${certificate.validTo}. Have a new one issued.`);
  }
  return { cert, key };
}

/** The value is never quoted: what is taken for a path may be a key in another encoding. */
async function readPem({ name, value }: PemSetting): Promise<string> {
  if (!value) throw unusableClient(`${name} is not set. A certificate and its key go together.`);
  if (isPem(value)) return value;
  return readFile(value, 'utf8').catch((cause: unknown) => {
    throw unusableClient(`${name} is neither PEM text nor a file that can be read (${describeFileProblem(cause)}).`);
  });
}

function parsed<Result>(parse: () => Result): Result | undefined {
  try {
    return parse();
  } catch {
    return undefined;
  }
}
