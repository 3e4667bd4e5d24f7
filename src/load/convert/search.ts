import { remembered } from '../../model/memo.js';
import { readItems } from '../document.js';
import type { Findings } from '../findings.js';
import { LimitExceeded, LIMITS, tooDeep } from '../limits.js';
import { declarationsIn, isFromApi, isResource, resourceFormat } from '../other-formats.js';
import type { Work } from '../pacer.js';
import type { ParsedFile } from '../read-file.js';
import { declaresUnder } from '../unread.js';
import { type List, type Mapping, type Node, nodeAt, type Scalar, textOf } from '../yaml/tree.js';
import type { Candidates } from './candidate.js';
import { concernsGrafana, enterRelease, reportChartDefaults } from './charts.js';
import { noteServiceEnvironments, withoutInlineMounts } from './compose.js';
import { EmbeddedTexts, NOT_DATA } from './embedded.js';
import {
  below,
  expectsYaml,
  isBare,
  isProvisioningFile,
  isStray,
  isSkipped,
  listKind,
  type Place,
  within,
} from './place.js';
import * as remarks from './remarks.js';
import { readResource } from './resources.js';
import { filesWithin, RUNS_COMMAND } from './scripts.js';
import { isWorthReporting, whyUnused } from './switches.js';
import { Tally } from './tally.js';

/** Walks all of one file, and the files that it holds as text. What concerns a data source is taken or reported. */
export class Search {
  readonly #file: ParsedFile;
  readonly #findings: Findings;
  readonly #texts: EmbeddedTexts;
  readonly #tally: Tally;
  readonly #aliased = new Map<Node, Set<string>>();

  constructor(file: ParsedFile) {
    this.#file = file;
    this.#findings = file.findings;
    this.#texts = new EmbeddedTexts(file);
    this.#tally = new Tally(file.findings);
  }

  *run(): Work<Candidates> {
    try {
      for (const root of this.#file.documents) yield* this.#document(root, { keys: [], dialect: 'provisioning' });
    } catch (cause) {
      if (!(cause instanceof LimitExceeded)) throw cause;
      this.#findings.error('limit-exceeded', cause.message, cause.offset);
      return { entries: [], deletions: [] };
    }
    return this.#tally.finish();
  }

  *#document(root: Node, place: Place): Work<void> {
    const bare = root.kind === 'list' ? root.items : [root];
    if (root.kind === 'list' && listKind(place)) {
      yield* this.#visit(root, place);
    } else if (!isBare(root, place)) {
      yield* this.#visit(root, { ...place, isRoot: true });
    } else if (isFromApi(root)) {
      this.#tally.takeAll('entries', bare, 'literal');
      if (bare.every((node) => nodeAt(node, 'secureJsonFields'))) return;
      this.#tally.leaveOut(
        'This input does not say which secrets are set. Add secureJsonData by hand, or use grafsync export.',
        root.at,
      );
    } else {
      this.#tally.takeAll('entries', bare, place.dialect);
    }
  }

  *#visit(node: Node, place: Place): Work<void> {
    if (node.kind === 'scalar') return yield* this.#text(node, place);
    if (place.keys.length > LIMITS.nesting) throw tooDeep(node.at);
    yield;
    // An alias is followed once for each key that it stands under, and again where it may be a chart's values.
    if (node.reused && (!place.release || place.release.values)) {
      const keys = remembered(this.#aliased, node, () => new Set<string>());
      if (keys.size === keys.add(place.keys.slice(-2).join('\n')).size) return;
    }
    yield* node.kind === 'mapping' ? this.#mapping(node, place) : this.#list(node, place);
  }

  *#list(node: List, place: Place): Work<void> {
    const list = listKind(place);
    for (const item of node.items) {
      const isComplete = textOf(item, 'name') !== '' && textOf(item, 'type') !== '';
      if (list && (list.isCertain || isComplete)) this.#tally.takeAll(list.kind, [item], place.dialect);
      else if (list && (textOf(item, 'name') || textOf(item, 'url') || textOf(item).includes('{{'))) {
        this.#tally.leaveOut(
          'This data source is left out: it gives no name or no type here. Add it by hand.',
          item.at,
        );
      } else yield* this.#visit(item, below(place, ''));
    }
  }

  *#text(node: Scalar, place: Place): Work<void> {
    const text = declarationsIn(node.text) ?? (expectsYaml(node.text, place) ? node.text : undefined);
    if (text === undefined) return remarks.notePointer(node, this.#findings);
    if (!this.#tally.claim(node)) return;
    const { files, rest, runsCommand } = filesWithin(text);
    if (runsCommand) this.#tally.leaveOut(RUNS_COMMAND, node.at);
    if (rest && declarationsIn(rest)) this.#tally.leaveOut(NOT_DATA, node.at);
    const at = text === node.text ? node.at : (place.keyAt ?? node.at);
    for (const root of yield* this.#texts.read(files, at))
      yield* this.#document(root, below(place, place.keys.at(-1) ?? ''));
  }

  *#mapping(node: Mapping, place: Place): Work<void> {
    const isProvisioning = isProvisioningFile(node, place);
    const format = place.isRoot || isResource(node) ? resourceFormat(node) : undefined;
    const why = remarks.whyNodeIsLeftOut(node);
    if (isProvisioning) {
      if (!this.#tally.claim(node)) return;
      yield* this.#provisioning(node, place);
    } else if (format) {
      if (!this.#tally.claim(node)) return;
      for (const entry of yield* readResource(format, node, this.#findings, this.#texts))
        this.#tally.take('entries', entry);
    } else if (why) this.#tally.leaveOut(why, node.at);
    else if (isStray(node, place)) this.#tally.noteStray(node);
    else yield* this.#surroundings(node, within(node, place));
  }

  *#provisioning(node: Mapping, place: Place): Work<void> {
    const others = [...node.fields].filter(
      ([key, field]) => !/^(delete_?)?datasources$/i.test(key) && declaresUnder(key, field.node),
    );
    const fields = new Map(node.fields);
    for (const [key] of others) fields.delete(key);
    const items = readItems([{ ...node, fields }], this.#findings);
    for (const kind of ['entries', 'deletions'] as const) this.#tally.takeAll(kind, items[kind], place.dialect);
    if (others.length > 0) yield* this.#surroundings({ ...node, fields: new Map(others) }, within(node, place));
  }

  /** A mapping that declares nothing itself: what it holds, and then what it does to that. */
  *#surroundings(node: Mapping, outer: Place): Work<void> {
    const findings = this.#findings;
    const ownKey = outer.keys.at(-1) ?? '';
    const isCompose = outer.dialect === 'compose' && outer.keys.length === 0;
    const { own, inner } = enterRelease(node, ownKey, outer.release);
    const place = { ...outer, release: inner };
    const [entries, accounted] = [this.#tally.entries.length, this.#tally.accounted];

    for (const [key, field] of remarks.withReadableFiles(isCompose ? withoutInlineMounts(node) : node, findings)
      .fields) {
      if (isSkipped(key, node, place)) continue;
      const unused = whyUnused(key, node, ownKey);
      if (unused && !isWorthReporting(key, field.node)) continue;
      const why = unused ?? remarks.whyFieldIsLeftOut(key, field, ownKey);
      if (why) this.#tally.leaveOut(why, field.at);
      else yield* this.#visit(field.node, { ...below(place, key), keyAt: field.at });
    }

    const taken = this.#tally.entries.slice(entries).map((entry) => entry.node);
    if (own) reportChartDefaults(own, findings);
    if (taken.length > 0 || (own && concernsGrafana(own))) remarks.reportOverlays(node, findings);
    remarks.reportChartSettings(node, ownKey, taken, findings);
    if (isCompose) noteServiceEnvironments(node, taken, findings);
    const label = this.#tally.accounted === accounted ? remarks.sidecarLabelIn(node) : undefined;
    if (label !== undefined) {
      this.#tally.leaveOut(
        'This is labelled as holding data sources, but none can be read in it. Convert the Secret or ConfigMap that the cluster has.',
        label,
      );
    }
  }
}
