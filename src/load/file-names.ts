/** Names that Windows reserves, and that of our own settings file, which the loader passes over. */
const RESERVED_STEM = /^(con|prn|aux|nul|com\d|lpt\d|grafsync)$/;
const MAX_STEM_LENGTH = 60;

/** Lower-case letters, digits and hyphens only, so that no two differ by case alone and none is a path. */
export function uniqueStem({ name, uid }: { name: string; uid: string }, taken: Set<string>, ending = ''): string {
  const slug = (text: string) =>
    text
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .toLowerCase()
      .replace(/[^a-z\d]+/g, '-')
      .slice(0, MAX_STEM_LENGTH)
      .replace(/^-|-$/g, '');
  const base = [slug(name) || slug(uid) || 'datasource', slug(ending)].filter(Boolean).join('-');
  let stem = base;
  for (let number = 2; taken.has(stem) || RESERVED_STEM.test(stem); number++) stem = `${base}-${number}`;
  taken.add(stem);
  return stem;
}
