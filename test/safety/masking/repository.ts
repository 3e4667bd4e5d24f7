// Two data sources in git, with canaries planted in them.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Canaries } from '../../secrets/canaries.js';
import type { GitEdit } from './histories.js';

/** Wherever a reference may stand. */
export const PLACES = Object.entries({
  '': 'name uid type url user database basicAuthUser secureJsonData.password',
  'jsonData.': 'plain a/b~c nested.deep list.0.url list.1.url tags.0 tags.1 traces.datasourceUid',
  'correlations.': '0.label 0.description 0.config.field 0.config.target.url 1.config.target.url 1.targetUID',
  'checks.': '0.query.expr 1.proxy',
}).flatMap(([start, paths]) => paths.split(' ').map((path) => start + path));

/** These take no awkward characters. */
const STRICT = /(^url|^type|uid|proxy)$/i;
const NEEDED_START = { url: 'http://host.example/', 'checks.1.proxy': '/api/' };
const SECRETS_PLACES = {
  password: (reference: string) => `https://me:${reference}@host.example`,
  parameter: (reference: string) => `https://host.example/?token=${reference}&page=1`,
};

interface Planted {
  /** What git holds. */
  text: string;
  /** Of a variable that only its use in secureJsonData makes a secret. */
  reference?: string;
  replant?(): void;
}

class Source {
  readonly places = new Map<string, Planted>();
  readonly ignore = new Set<string>();
  readonly flags: Record<string, boolean> = {};
  touches = 0;
}

export class Repository {
  readonly canaries = new Canaries();
  readonly planted: string[] = [];
  readonly #variables: Record<string, string> = {};
  readonly #sources = [new Source(), new Source()];
  readonly #cwd: string;
  #strayDeletions: { item: object; reference?: string }[] = [];

  constructor(cwd: string) {
    this.#cwd = cwd;
    writeFileSync(join(cwd, 'grafsync.yaml'), 'sources: [all.json]\nowner: us\n');
  }

  edit(edit: GitEdit) {
    const source = this.#sources[edit.source];
    if (edit.what === 'plant') source.places.set(edit.place, this.#plant(edit.place, edit.kind, edit.form));
    else if (edit.what === 'toggle') source.flags[edit.flag] = !source.flags[edit.flag];
    else if (edit.what === 'touch') source.touches++;
    else if (edit.what === 'change') this.#change(source, edit);
    else {
      // The wrong organisation makes a message name the item.
      const { text, reference } = this.#plant(`deletion.${edit.key}`, edit.kind, 'whole');
      this.#strayDeletions.push({ item: { [edit.key]: text, orgId: 7 }, reference });
    }
  }

  /** Writes the file, and gives the variables of a job that has the secrets. */
  commit() {
    const entries = this.#sources.map((source, index) => this.#entryOf(source, index));
    for (const [index, entry] of entries.entries()) {
      if (!this.#sources[index].flags.linksToOther) continue;
      const [uid, name] = [entries[1 - index].uid || 's0', entries[1 - index].name];
      entry.jsonData.logs = { datasourceUid: uid, datasourceName: name };
      (entry.correlations ??= []).push({ label: 'Other', targetUID: uid, config: { field: 'f', target: {} } });
    }
    const isGone = (index: number) => this.#sources[index].flags.isDropped || this.#sources[index].flags.isDeleted;
    const datasources = entries.filter((_, index) => !isGone(index));
    const deletions = entries.filter((_, index) => this.#sources[index].flags.isDeleted).map(({ name }) => ({ name }));
    const deleteDatasources = [...deletions, ...this.#strayDeletions.map(({ item }) => item)];

    const used = JSON.stringify([datasources, deleteDatasources]);
    const references = [...this.#sources.flatMap(({ places }) => [...places.values()]), ...this.#strayDeletions]
      .flatMap(({ reference }) => (reference && used.includes(reference) ? reference : []))
      .map((reference) => [reference.replace(/\W/g, ''), reference]);
    const holder = { name: 'Holder', uid: 'holder', type: 'testdata', secureJsonData: Object.fromEntries(references) };
    const file = {
      apiVersion: 1,
      datasources: [...datasources, ...(references[0] ? [holder] : [])],
      deleteDatasources,
    };
    writeFileSync(join(this.#cwd, 'all.json'), JSON.stringify(file));
    // They block the plan, so they stay for one round.
    this.#strayDeletions = [];
    return this.#variables;
  }

  #plant(place: string, kind: string, form: string): Planted {
    const id = `V${this.planted.length}`;
    const inUrl = /^(name|uid|type|deletion|checks)|UID/.test(place) ? undefined : SECRETS_PLACES[form];
    const variable = kind === 'named variable' ? `${id}_TOKEN` : id;
    const replant = () => {
      const label = `${this.planted.length}: ${kind} in ${place}`;
      const canary = this.canaries.plant(label, inUrl || STRICT.test(place) ? '-' : undefined);
      // A file's name is in lower case.
      if (place === 'name' || place === 'uid') this.canaries.watch(label, canary.toLowerCase());
      this.planted.push(canary);
      if (kind === 'file') writeFileSync(join(this.#cwd, id), canary);
      else this.#variables[variable] = canary;
    };
    replant();
    const reference = kind === 'file' ? `$__file{${id}}` : `\${${variable}}`;
    // There, its place alone makes a variable a secret.
    if (inUrl) return { text: inUrl(reference), replant };
    const start = NEEDED_START[place] ?? (form === 'whole' ? '' : 'x-');
    return { text: start + reference, replant, ...(kind === 'secret variable' && { reference }) };
  }

  #change({ places, ignore }: Source, { nth, how }: GitEdit & { what: 'change' }) {
    const [place, planted] = [...places][nth % places.size] ?? [];
    if (!place) return;
    if (how === 'rotate') return planted.replant?.();
    if (how === 'write out') return void places.set(place, { text: `${NEEDED_START[place] ?? ''}open${nth}` });
    if (how === 'ignore' && !/^(name|uid|type|correlations|checks)/.test(place))
      ignore.add(place.split('.', 2 + (nth % 3)).join('.'));
    places.delete(place);
  }

  #entryOf({ places, ignore, flags, touches }: Source, index: number) {
    const has = (start: string) => [...places.keys()].some((place) => place.startsWith(start));
    const entry = {
      name: `Source ${index}`,
      uid: `s${index}`,
      type: 'prometheus',
      url: 'http://host.example',
      isDefault: (flags.isDefault && index === 0) || undefined,
      protect: flags.protect,
      jsonData: { touches, list: [{ url: 'first' }, { url: 'second' }], tags: ['first', 'second'] },
      ignore: [...ignore],
      checks: has('checks') ? [{ query: { expr: 'up' } }, { proxy: '/api' }] : undefined,
    };
    if (has('correlations') || touches % 2 === 1) {
      const link = (label: string) => ({ label, targetUID: 's1', config: { field: 'f', target: { url: 'open' } } });
      entry.correlations = has('correlations') ? [link('One'), link('Two')] : [];
    }
    for (const [place, { text }] of places) {
      const keys = place.split('.');
      keys.slice(0, -1).reduce((holder, key) => (holder[key] ??= {}), entry)[keys.at(-1)] = text;
    }
    for (const one of entry.correlations ?? []) if (one.targetUID === 's1') one.targetUID = entry.uid;
    if (flags.isReversed) for (const list of [entry.jsonData.list, entry.jsonData.tags]) list.reverse();
    // A derived uid is a hash of the name, so a name with a secret needs a uid.
    if (flags.lacksUid && !has('name') && !entry.correlations?.length) entry.uid = undefined;
    return entry;
  }
}
