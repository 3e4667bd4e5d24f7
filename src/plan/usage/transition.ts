import { canonicalType } from '../../model/plugin-types.js';
import { declaredDefault, targetSettings } from '../target.js';
import type { LiveState, Plan } from '../types.js';
import { NameFilter } from './name-filter.js';
import { named } from './reference.js';
import { Resolver, type Source } from './resolver.js';

/** A workspace as it is, and as it will be once a plan is applied. */
export class Transition {
  readonly before: Resolver;
  readonly after: Resolver;

  constructor({ entries, deletes }: Plan, { sources }: LiveState) {
    const planned = new Set([...entries, ...deletes].map(({ live }) => live?.uid));
    const staying: Source[] = [
      ...entries.map(({ uid, desired, live }) => ({ ...targetSettings(desired, live), uid, id: live?.id })),
      ...sources.filter(({ uid }) => !planned.has(uid)),
    ];
    const taker = entries.find((entry) => declaredDefault(entry) === true);
    const filter = new NameFilter();
    this.before = new Resolver(sources, filter);
    this.after = new Resolver(
      taker ? staying.map((source) => ({ ...source, isDefault: source.uid === taker.uid })) : staying,
      filter,
    );
  }

  /** What the plan does to the things by which a source is found. All are false for one that it creates or deletes. */
  changesOf(uid: string) {
    const [was, is] = [this.before.byUid(uid), this.after.byUid(uid)];
    const stays = was !== undefined && is !== undefined;
    return {
      isRenamed: stays && was.name !== is.name,
      isRetyped: stays && canonicalType(was.type) !== canonicalType(is.type),
      losesDefault: stays && was.isDefault && !is.isDefault,
      gainsDefault: stays && !was.isDefault && is.isDefault,
    };
  }

  /** Whether references find the source before its write just as they do after it. */
  isSettled(uid: string): boolean {
    const { isRenamed, isRetyped, gainsDefault } = this.changesOf(uid);
    return this.before.byUid(uid) !== undefined && !isRenamed && !isRetyped && !gainsDefault;
  }

  /** Whether anything that finds a source now could fail to, or find another. A new uid can hide a name or an id. */
  canDisturb(): boolean {
    const found = (resolver: Resolver, text: string) => resolver.resolve(named(text))[0]?.source.uid;
    return this.before.sources.some(({ uid, name, id }) => {
      const { isRenamed, isRetyped, losesDefault } = this.changesOf(uid);
      const isHidden = [uid, name, String(id)].some((text) => found(this.before, text) !== found(this.after, text));
      return isRenamed || isRetyped || losesDefault || isHidden;
    });
  }
}
