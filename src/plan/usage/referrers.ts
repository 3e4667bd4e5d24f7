import { type JsonObject, listAt, objectAt, textAt } from '../../model/json.js';
import { remembered } from '../../model/memo.js';
import { type ModelContents, readModel } from './model-reader.js';
import { certainPart, combinations, isCertain } from './pattern.js';
import { named, type Reference, type Referrer } from './reference.js';
import type { Mention } from './url-mentions.js';
import { Scope, type Variable } from './variables.js';

type Identity = Omit<Referrer, 'references'>;

/** The names by which apps, and most dashboards, take a data source from the URL. */
const USUAL_VARIABLE = /^ds$|^ds[_-]|[_-]ds$|data[_-]?source/i;

/** Takes dashboards, library panels and rules one at a time, and keeps only their references. */
export class Referrers {
  readonly #referrers: Referrer[] = [];
  readonly #shared = new Map<string, Reference>();
  readonly #panels = new Map<string, ModelContents>();
  /** The names of the variables that pick a data source, in any dashboard. */
  readonly #pickers = new Set<string>();
  readonly #presets: { referrer: Referrer; variable: string; references: Reference[] }[] = [];

  addLibraryPanel(uid: string, title: string, model: JsonObject): void {
    const contents = readModel(model);
    this.#panels.set(uid, contents);
    this.#add({ kind: 'library-panel', uid, title }, [contents]);
  }

  /** After the library panels, which take the dashboard's variables. Tells whether all that it shows were added. */
  addDashboard(uid: string, title: string, model: JsonObject, hasAllVariables: boolean): boolean {
    const contents = readModel(model);
    const panels = [...contents.libraryPanelUids].flatMap((panel) => this.#panels.get(panel) ?? []);
    this.#add({ kind: 'dashboard', uid, title }, [contents, ...panels], hasAllVariables);
    return panels.length === contents.libraryPanelUids.size;
  }

  addAlertRule(uid: string, title: string, rule: JsonObject): void {
    const referrer = this.#add({ kind: 'alert-rule', uid, title }, [
      readModel({ notes: objectAt(rule, 'annotations') }),
    ]);
    const uids = listAt(rule, 'data').map((query) => textAt(query, 'datasourceUid'));
    // Rules run in the server, which knows a source only by its uid.
    for (const text of [...uids, textAt(rule, 'record', 'target_datasource_uid')])
      if (text !== '') referrer.references.push(this.#share({ kind: 'named', text, only: 'uid' }));
  }

  addAlerting(): void {
    this.#referrers.push({
      kind: 'alerting',
      uid: '',
      title: 'Grafana-managed alerts',
      references: [{ kind: 'alerts' }],
    });
  }

  all(): Referrer[] {
    for (const { referrer, variable, references } of this.#presets.splice(0))
      if (this.#pickers.has(variable) || USUAL_VARIABLE.test(variable))
        referrer.references = referrer.references.concat(references);
    return this.#referrers;
  }

  #add(identity: Identity, models: readonly ModelContents[], hasAllVariables = true): Referrer {
    const variables = models.flatMap((model) => model.variables);
    const scope = new Scope(variables, hasAllVariables);
    const mentions = new Map(
      models
        .flatMap((model) => model.mentions)
        .map((one) => [`${one.variable} ${one.isHint} ${one.type} ${one.text}`, one]),
    );
    const references = [
      ...variables.flatMap((variable) => offersOf(variable, scope)),
      ...models.flatMap(({ unnamed }) =>
        [...unnamed].map((type): Reference => (type ? { kind: 'typed', type } : { kind: 'default' })),
      ),
      ...[...mentions.values()].flatMap((mention) => (mention.variable ? [] : referencesOf(mention, scope))),
    ];
    const referrer = { ...identity, references: [...new Set(references.map((one) => this.#share(one)))] };
    this.#referrers.push(referrer);

    for (const { name, choice } of variables) if (choice) this.#pickers.add(name);
    for (const mention of mentions.values()) {
      const { variable, text, isHint } = mention;
      const picker = isHint ? undefined : scope.alone(text)?.name;
      if (picker) this.#pickers.add(picker);
      if (variable)
        this.#presets.push({
          referrer,
          variable,
          references: referencesOf(mention, scope).map((one) => this.#share(one)),
        });
    }
    return referrer;
  }

  #share(reference: Reference): Reference {
    return remembered(this.#shared, JSON.stringify(reference), () => reference);
  }
}

/** A link in a data source's settings, where no dashboard's variables apply. */
export function referencesInLink(mention: Mention): Reference[] {
  return mention.variable && !USUAL_VARIABLE.test(mention.variable) ? [] : referencesOf(mention, new Scope([], true));
}

function referencesOf({ text, type, isHint }: Mention, scope: Scope): Reference[] {
  const references: Reference[] = [];
  // It grows while it is walked, as variables lead to variables.
  const texts = new Set([text]);
  for (const one of texts) {
    // Grafana tries the text as it stands first, since a name may hold a dollar sign.
    if (one !== '' && isCertain(one)) references.push(named(one, type));
    // A data source variable gives no values here: what it offers is a reference of its own.
    const values = scope.alone(one)?.values;
    for (const value of values ?? []) texts.add(value);
    const pattern = values ? [] : scope.pattern(one);
    if (pattern.length > 1 || !isCertain(one))
      references.push({ kind: 'pattern', pattern: isHint ? certainPart(pattern) : pattern, type });
  }
  return references;
}

function offersOf({ choice }: Variable, scope: Scope): Reference[] {
  if (!choice) return [];
  const { type } = choice;
  const regexes = combinations(scope.pattern(choice.regex, { inRegex: true }));
  return [
    ...regexes.map((regex): Reference => ({ kind: 'choice', type, regex })),
    ...choice.saved.map((text, index): Reference => ({
      kind: 'saved',
      text,
      name: choice.savedNames[index],
      type,
      regexes,
    })),
    // A source that is named outright counts even if it is not on offer, since plugins can go by other ids.
    ...choice.saved.flatMap((text) => (text === 'default' ? [] : referencesOf({ text, type, isHint: true }, scope))),
  ];
}
