import type { DataSourceSummary } from '../../model/data-source.js';
import { groupBy, remembered } from '../../model/memo.js';
import { canonicalType } from '../../model/plugin-types.js';
import type { Use } from '../../model/report.js';
import { NameFilter } from './name-filter.js';
import { canBecome, certainPart } from './pattern.js';
import { named, type Reference } from './reference.js';

/** One that is still to be created has no id. */
export type Source = Pick<DataSourceSummary, 'uid' | 'name' | 'type' | 'isDefault' | 'jsonData'> & { id?: number };

/** One source to which a reference leads. */
export interface Lead {
  source: Source;
  by: Use['by'];
  /** `offers`: it is one of those that would do. `maybe`: whether it is meant cannot be told. */
  hold: 'needs' | 'offers' | 'maybe';
  /** The part of the reference that leads here. Resolved in another workspace, it tells what becomes of this lead. */
  via: Reference;
  /** It fits the wanted type only as a flavour of Prometheus, which older versions of Grafana do not accept. */
  isFlavour?: boolean;
}

type Of<Kind> = Extract<Reference, { kind: Kind }>;

const isFlavour = (type: string) => /^grafana-.*prometheus-datasource$/.test(type);
const family = (type: string) => (isFlavour(type) ? 'prometheus' : canonicalType(type));

/** Whether queries written for one type run on the other. */
export function takesSameQueries(a: string, b: string): boolean {
  return family(a) === family(b);
}

/** Resolves references against one set of data sources, as Grafana does. */
export class Resolver {
  readonly sources: readonly Source[];
  readonly #filter: NameFilter;
  readonly #index: Record<'uid' | 'name' | 'id', ReadonlyMap<string, Source>>;
  readonly #families: ReadonlyMap<string, Source[]>;
  readonly #defaults: Source[];
  readonly #choices = new Map<string, Lead[]>();

  constructor(sources: readonly Source[], filter = new NameFilter()) {
    const indexBy = (key: 'uid' | 'name' | 'id') =>
      new Map(sources.flatMap((source) => (source[key] === undefined ? [] : [[String(source[key]), source]])));
    this.sources = sources;
    this.#filter = filter;
    this.#index = { uid: indexBy('uid'), name: indexBy('name'), id: indexBy('id') };
    this.#families = groupBy(sources, ({ type }) => family(type));
    this.#defaults = sources.filter(({ isDefault }) => isDefault);
  }

  byUid(uid: string): Source | undefined {
    return this.#index.uid.get(uid);
  }

  /** Empty when the reference certainly leads nowhere. */
  resolve(via: Reference): Lead[] {
    switch (via.kind) {
      case 'named':
        return this.#named(via);
      case 'pattern':
        return this.#pattern(via);
      case 'default':
        return this.#defaults.map((source) => ({ source, by: 'default', hold: 'needs', via }));
      case 'typed':
        return this.#typed(via);
      case 'choice':
        return remembered(this.#choices, `${via.type} ${via.regex}`, () => this.#choice(via));
      case 'saved':
        return this.#saved(via);
      case 'alerts':
        return this.#alerts(via);
    }
  }

  #named(via: Of<'named'>): Lead[] {
    for (const by of via.only ? [via.only] : (['uid', 'name', 'id'] as const)) {
      const source = this.#index[by].get(via.text);
      if (source) return [{ source, by, hold: 'needs', via }];
    }
    return [];
  }

  #pattern({ pattern, type }: Of<'pattern'>): Lead[] {
    const certain = certainPart(pattern);
    const texts = new Set(['default', ...Object.values(this.#index).flatMap((index) => [...index.keys()])]);
    return [...texts].flatMap((text) => {
      if (!canBecome(pattern, text)) return [];
      const leads = this.resolve(named(text, type));
      if (canBecome(certain, text)) return leads;
      // A source of another type could not run the queries, so it is not what was meant.
      return leads
        .filter(
          ({ source, by }) => (by === 'uid' || by === 'name') && takesSameQueries(type ?? source.type, source.type),
        )
        .map((lead): Lead => ({ ...lead, hold: 'maybe' }));
    });
  }

  /** The default if it has the type. Otherwise versions of Grafana differ in which one they take. */
  #typed(via: Of<'typed'>): Lead[] {
    const defaults = this.#defaults.filter(({ type }) => takesSameQueries(type, via.type));
    if (defaults.length === 0) return this.#offers(via.type, via);
    return defaults.map((source) => ({ source, by: 'default', hold: 'needs', via }));
  }

  #offers(wanted: string, via: Reference): Lead[] {
    return (this.#families.get(family(wanted)) ?? []).flatMap((source): Lead[] => {
      const isExact = canonicalType(source.type) === canonicalType(wanted);
      return isExact || wanted === 'prometheus'
        ? [{ source, by: 'type', hold: 'offers', via, isFlavour: !isExact }]
        : [];
    });
  }

  #choice(via: Of<'choice'>): Lead[] {
    const offers = this.#offers(via.type, via);
    const names = offers.map(({ source }) => source.name);
    const { passing, isCertain } = this.#filter.apply(via.regex, names);
    const passed = offers.filter(({ source }) => passing.has(source.name));
    if (isCertain) return passed;
    return passed.map((lead) => ({
      ...lead,
      hold: 'maybe',
      via: { kind: 'named', text: lead.source.name, only: 'name' },
    }));
  }

  /** A value that is not on offer gives way to one that is. `default` is, if the default has the type and that word passes. */
  #saved(via: Of<'saved'>): Lead[] {
    const { text, type, regexes } = via;
    const choices = regexes.flatMap((regex) => this.resolve({ kind: 'choice', type, regex }));
    const passes = () => regexes.some((regex) => this.#filter.apply(regex, [text]).passing.size > 0);
    const offers = text !== 'default' ? choices : passes() ? this.#offers(type, via) : [];
    const leads = this.resolve(named(text)).flatMap((lead) => {
      const offer = offers.find(({ source }) => source === lead.source);
      return offer ? [{ ...lead, via, isFlavour: offer.isFlavour }] : [];
    });
    const byName = choices.filter(({ source }) => source.name === via.name);
    if (leads.length > 0) return leads;
    return byName.length > 0
      ? byName.map((offer) => ({ ...offer, by: 'name', hold: offer.hold === 'maybe' ? 'maybe' : 'needs', via }))
      : choices;
  }

  #alerts({ receiver }: Of<'alerts'>): Lead[] {
    return (this.#families.get('alertmanager') ?? []).flatMap((source): Lead[] => {
      const { uid, name, jsonData } = source;
      // A receiver that stays and only drops the setting does so on purpose.
      const receives = uid === receiver?.uid || jsonData.handleGrafanaManagedAlerts === true;
      if (!receives || (receiver && uid !== receiver.uid && name !== receiver.name)) return [];
      return [{ source, by: 'uid', hold: 'needs', via: { kind: 'alerts', receiver: { uid, name } } }];
    });
  }
}
