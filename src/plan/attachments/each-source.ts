/** Stands in when there is no source to ask about: a route that is there says that it has none of this uid. */
const NO_SOURCE = 'grafsync-probe';

/** For an API that only answers about one source. The first answer tells whether the server has it at all. */
export async function readEachSource<Live>(
  uids: readonly string[],
  read: (uid: string) => Promise<Live | undefined>,
  isSet: (live: Live) => boolean,
): Promise<Map<string, Live> | undefined> {
  const first = await read(uids[0] ?? NO_SOURCE);
  if (first === undefined) return undefined;
  const all = [first, ...(await Promise.all(uids.slice(1).map(read)))];
  return new Map(
    uids.flatMap((uid, index) => {
      const live = all[index];
      return live !== undefined && isSet(live) ? [[uid, live] as const] : [];
    }),
  );
}
