/** A data source as a dashboard writes it, before its variables are filled in. */
export interface Mention {
  text: string;
  /** The type that stands beside it. */
  type?: string;
  /** The place only suggests a data source, so a value that cannot be known is not taken for one. */
  isHint?: boolean;
  /** From `var-NAME=` in a link. It counts only if a variable of that name picks data sources. */
  variable?: string;
}

const TEXT = String.raw`"((?:\$\{[^{}]{1,200}\}|\$(?!\{)|\\.|[^"\\$]){1,400})"`;
const IN_PANE = new RegExp(String.raw`"datasource"\s*:\s*(?:${TEXT}|\{((?:\{[^{}]{1,200}\}|[^{}]){1,600})\})`, 'g');
const IN_OLD_PANE = new RegExp(String.raw`(?:left|right)=\[\s*"[^"]{0,200}"\s*,\s*"[^"]{0,200}"\s*,\s*${TEXT}`, 'g');
const UID = new RegExp(String.raw`"uid"\s*:\s*${TEXT}`);
const TYPE = /"type"\s*:\s*"([\w-]+)"/;
const PRESET = /[?&;]var-([\w-]{1,100})=([^&#"'<>)\n]{1,400})/g;
const ROUTE = /datasources\/(?:proxy\/uid|uid|edit|proxy)\/([\w${}-]{1,100})/g;

/** A quick test, for the many texts that hold none. */
export function mayHoldLink(text: string): boolean {
  return text.length >= 10 && (text.includes('?') || text.includes('datasources/'));
}

/**
 * The sources that the links in a text name: in Explore's state, in a preset variable, or in a data source's own route.
 * Explore's state is searched, not parsed, because it is JSON only once its variables are filled in.
 */
export function mentionsInUrls(text: string): Mention[] {
  const mentions: Mention[] = [];
  const add = (found: string | undefined, rest: Omit<Mention, 'text'> = {}) => {
    // In a query string, a plus sign may be a space.
    if (found) for (const one of new Set([found, found.replaceAll('+', ' ')])) mentions.push({ text: one, ...rest });
  };
  if (/explore\/?\?/.test(text)) {
    const state = decoded(text).replaceAll('&quot;', '"');
    const found = [...state.matchAll(IN_PANE)].map(([, name, fields = '']) => ({
      uid: name ?? UID.exec(fields)?.[1],
      type: TYPE.exec(fields)?.[1],
    }));
    // A pane repeats the source of its queries, and only they give the type.
    const types = new Map(found.flatMap(({ uid, type }) => (type ? [[uid, type]] : [])));
    for (const { uid } of found) add(uid, { type: types.get(uid) });
    for (const [, name] of state.matchAll(IN_OLD_PANE)) add(name);
  }
  for (const [, variable, value = ''] of text.matchAll(PRESET)) {
    // In running text the link ends at the first space, but a link on its own may hold one.
    for (const one of new Set([value, value.replace(/\s.*/, '')])) add(decoded(one), { variable, isHint: true });
  }
  for (const [, uid] of text.matchAll(ROUTE)) add(uid, { isHint: true });
  return mentions;
}

/** Unlike `decodeURIComponent`, it passes over a stray percent sign. */
function decoded(text: string): string {
  return text.replaceAll(/(?:%[\da-f]{2}){1,1000}/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
}
