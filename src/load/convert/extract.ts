import type { Diagnostic } from '../../model/diagnostic.js';
import { decode } from '../decode.js';
import { readItems } from '../document.js';
import { Findings, type PositionOf, positionsIn } from '../findings.js';
import { detectOtherFormat, helmSections, mentionsDatasources } from '../other-formats.js';
import type { Work } from '../pacer.js';
import type { ParsedFile } from '../read-file.js';
import { looksLikeEntry } from '../unread.js';
import { parseDocuments } from '../yaml/parse.js';
import { fieldsOf, itemsOf, type Node, nodeAt, textOf } from '../yaml/tree.js';
import { type Candidate, type Candidates, notCarried } from './candidate.js';

/** Finds the data sources in one file, whatever tool it was written for. */
export class Extractor {
  readonly found: Candidates = { entries: [], deletions: [] };
  readonly #file: ParsedFile;
  readonly #diagnostics: Diagnostic[];

  constructor(file: ParsedFile, diagnostics: Diagnostic[]) {
    this.#file = file;
    this.#diagnostics = diagnostics;
  }

  *extract(documents: readonly Node[] = this.#file.documents): Work<void> {
    for (const root of documents) {
      switch (detectOtherFormat(root)) {
        case 'operator':
          this.#operator(root);
          break;
        case 'grizzly':
          this.#grizzly(root);
          break;
        case 'configMap':
          yield* this.#files(root, 'data', 'binaryData');
          break;
        case 'secret':
          yield* this.#files(root, 'stringData', 'data');
          break;
        case 'list':
          yield* this.extract(itemsOf(root, 'items'));
          break;
        case 'helm':
          yield* this.#helm(root);
          break;
        case 'api':
          this.#api(root);
          break;
        case undefined:
          this.#plain(root);
      }
    }
  }

  #add(nodes: readonly Node[], dialect: Candidate['dialect'], resource?: Node): void {
    for (const node of nodes) this.found.entries.push({ node, findings: this.#file.findings, dialect, resource });
  }

  #provisioning(documents: readonly Node[], findings: Findings): void {
    const items = readItems(documents, findings);
    for (const key of ['entries', 'deletions'] as const) {
      for (const node of items[key]) this.found[key].push({ node, findings, dialect: 'provisioning' });
    }
  }

  /** Other manifests beside the ones that we want are passed over in silence. */
  #plain(root: Node): void {
    const bare = root.kind === 'list' ? root.items : [root];
    if (nodeAt(root, 'datasources') ?? nodeAt(root, 'deleteDatasources'))
      this.#provisioning([root], this.#file.findings);
    else if (bare.some(looksLikeEntry)) this.#add(bare, 'provisioning');
  }

  #operator(root: Node): void {
    const { findings } = this.#file;
    const plugins = fieldsOf(root, 'spec').get('plugins');
    if (plugins) notCarried('grafsync does not install plugins. Install these in the workspace.', plugins.at, findings);
    // Version 4 of the operator wrote a provisioning file from a list.
    const listed = itemsOf(root, 'spec', 'datasources');
    const single = nodeAt(root, 'spec', 'datasource');
    this.#add(listed, 'provisioning');
    if (single) this.#add([withDefaults(single, { uid: nodeAt(root, 'spec', 'uid') })], 'operator', root);
    else if (listed.length === 0)
      notCarried('This resource has no spec.datasource. Add it by hand.', root.at, findings);
  }

  #grizzly(root: Node): void {
    const name = nodeAt(root, 'metadata', 'name');
    this.#add([withDefaults(nodeAt(root, 'spec') ?? root, { name, uid: name })], 'literal');
  }

  #api(root: Node): void {
    const nodes = root.kind === 'list' ? root.items : [root];
    this.#add(nodes, 'literal');
    if (nodes.every((node) => nodeAt(node, 'secureJsonFields'))) return;
    const message =
      'This input does not say which secrets are set. Add secureJsonData by hand, or use grafsync export.';
    notCarried(message, root.at, this.#file.findings);
  }

  *#helm(root: Node): Work<void> {
    for (const section of helmSections(root)) {
      if (section.kind === 'list') this.#add(section.items, 'provisioning');
      else if (section.kind === 'mapping') this.#provisioning([section], this.#file.findings);
      else yield* this.#embedded(section.text, section.at);
    }
  }

  *#files(root: Node, textKey: string, base64Key: string): Work<void> {
    const texts = fieldsOf(root, textKey);
    for (const { node } of texts.values()) yield* this.#embedded(textOf(node), node.at);
    for (const [name, { node, at }] of fieldsOf(root, base64Key)) {
      const { text, badOffset } = decode(Buffer.from(textOf(node), 'base64'));
      if (texts.has(name)) continue;
      if (badOffset === undefined) yield* this.#embedded(text, at);
      else if (/\.(ya?ml|json)$/i.test(name)) {
        notCarried('This file is not UTF-8 text in base64. Decrypt or render it first.', at, this.#file.findings);
      }
    }
  }

  *#embedded(text: string, at: number): Work<void> {
    if (!mentionsDatasources(text)) return;
    const findings = new Findings(this.#positionsWithin(text, at), this.#diagnostics);
    this.#provisioning(yield* parseDocuments(text, findings), findings);
  }

  /** The lines of a `|` block are lines of the outer file. In any other form, all we can point at is its start. */
  #positionsWithin(text: string, at: number): PositionOf {
    const start = this.#file.findings.positionOf(at);
    const block = /\|.*\n(?: *\n)*( *)/y;
    block.lastIndex = at;
    const indent = block.exec(this.#file.text)?.[1]?.length;
    if (indent === undefined) return () => start;
    const inner = positionsIn(start.file, text);
    return (offset) => {
      const { file, line, column } = inner(offset);
      return { file, line: start.line + line, column: indent + column };
    };
  }
}

function withDefaults(node: Node, defaults: Record<string, Node | undefined>): Node {
  if (node.kind !== 'mapping') return node;
  const fields = new Map(node.fields);
  for (const [key, value] of Object.entries(defaults)) {
    if (value && textOf(node, key) === '') fields.set(key, { at: value.at, node: value });
  }
  return { ...node, fields };
}
