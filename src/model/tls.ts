/** A path or PEM text, with the name under which the user gave it, or could have. */
export interface PemSetting {
  name: string;
  value: string | undefined;
}

/** What a connection trusts and presents, before any file is read. */
export interface TlsSettings {
  /** PEM files, or folders of them, to trust as well as the usual authorities. */
  caPaths?: readonly string[] | undefined;
  /** The setting that takes a private authority for this server, for advice. */
  caSetting?: string | undefined;
  client?: { cert: PemSetting; key: PemSetting } | undefined;
}

/** Tells PEM text from a path. */
export function isPem(text: string): boolean {
  return text.includes('-----BEGIN ');
}
