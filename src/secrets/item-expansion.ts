import type { Code } from '../model/codes.js';
import { type Declared, isAttachmentKey, parseBoolean } from '../model/declared.js';
import { error, warning } from '../model/diagnostic.js';
import { toDiagnostic } from '../model/errors.js';
import { describePath, forEachLeaf, type JsonObject, mapLeaves, type Path, toPointer, valueAt } from '../model/json.js';
import type { LoopFinding } from '../model/loops.js';
import { isIdentityField } from '../model/masking.js';
import { Pseudonyms } from '../model/pseudonyms.js';
import type { Redactor } from '../model/redactor.js';
import { MASK, Secret } from '../model/secret.js';
import { type Expander, isSensitive, isStored, type Piece, problemsIn, valueOf } from './expander.js';
import { describeOrigin } from './origin.js';
import { VariableProblem } from './variable-problems.js';

export interface Surroundings {
  expander: Expander;
  redactor: Redactor;
  pseudonyms?: Pseudonyms;
  findings: LoopFinding[];
}

/** Expands the fields of one item in a file, and reports each problem at its own line. */
export class ItemExpansion<Values extends JsonObject> {
  readonly item: Declared<Values>;
  readonly #file: string;
  readonly #around: Surroundings;
  readonly #secretField: string;
  /** By JSON pointer, where the fields come from in which `shown` met a secret or a file. */
  readonly origins: Record<string, string> = {};
  /** The secrets themselves. */
  readonly shownSecrets: Secret[] = [];
  /** JSON pointers of those fields, in attachments, that skipped secrets left unresolved. Each is then the mask. */
  readonly unresolved: string[] = [];
  failed = false;

  /** `secretField` is the key under which the item keeps its secrets. */
  constructor(item: Declared<Values>, file: string, around: Surroundings, secretField = 'secureJsonData') {
    this.item = item;
    this.#file = file;
    this.#around = around;
    this.#secretField = secretField;
    forEachLeaf(item.values, (leaf, path) => {
      if (typeof leaf === 'string') around.expander.request(leaf, this.#site(path));
    });
  }

  #site(path: Path) {
    return { file: this.#file, isSecret: path[0] === this.#secretField, each: this.item.each };
  }

  fail(code: Code, message: string, path: Path): void {
    this.failed = true;
    this.#around.findings.push({ diagnostic: error(code, message, this.item.locate(path)), each: this.item.each });
  }

  warn(code: Code, message: string, path: Path, once = false): void {
    const diagnostic = warning(code, message, this.item.locate(path));
    this.#around.findings.push({ diagnostic, each: this.item.each, once });
  }

  #report(problem: unknown, path: Path): void {
    const { code, message } = toDiagnostic(problem);
    if (!(problem instanceof VariableProblem)) return this.fail(code, message, path);
    this.failed = true;
    const diagnostic = error(code, message, problem.position ?? this.item.locate(path));
    this.#around.findings.push({ diagnostic, each: problem.position ? undefined : this.item.each, once: true });
  }

  /** After a problem, one unresolved piece. */
  pieces(text: string, path: Path): Piece[] {
    if (!text.includes('$')) return [{ origin: 'text', reference: '', value: text }];
    try {
      const onInconsistent = (message: string) => this.warn('inconsistent-var', message, path, true);
      const pieces = this.#around.expander.expand(text, { ...this.#site(path), onInconsistent });
      for (const piece of pieces) if (piece.value && isSensitive(piece)) this.#around.redactor.add(piece.value);
      return pieces;
    } catch (cause) {
      for (const problem of problemsIn(cause)) this.#report(problem, path);
      return [{ origin: 'variable', reference: '', value: undefined }];
    }
  }

  origin(text: string, path: Path): string {
    return this.failed
      ? ''
      : describeOrigin(text, this.#site(path).isSecret, this.#around.expander.scope, this.item.each);
  }

  /** For a field that is needed even when secrets are skipped, such as a name. Undefined while it is unresolved. */
  shown(text: string, path: Path): string | undefined {
    if (!text.includes('$')) return text;
    const pieces = this.pieces(text, path);
    if (pieces.some(isStored)) {
      this.fail('misplaced-reference', `${describePath(path)} cannot come from a secret store. Use a variable.`, path);
    }
    if (pieces.some(isSensitive)) this.#noteSecret(text, pieces, path);
    if (isAttachmentKey(path[0]) && pieces.some((piece) => isSensitive(piece) && piece.value === undefined)) {
      this.unresolved.push(toPointer(path));
      return MASK;
    }
    for (const piece of pieces.filter(isSensitive)) {
      if (piece.value === undefined && !this.failed && this.#around.expander.scope.mode !== 'offline') {
        this.fail(
          'unset-variable',
          `${describePath(path)} needs ${piece.reference} even when secrets are skipped.`,
          path,
        );
      }
    }
    return valueOf(pieces);
  }

  #noteSecret(text: string, pieces: readonly Piece[], path: Path): void {
    this.origins[toPointer(path)] = this.origin(text, path);
    for (const piece of pieces) if (isSensitive(piece) && piece.value) this.shownSecrets.push(new Secret(piece.value));
    if (!isIdentityField(path[0])) return;
    const shown = pieces.map((piece) => (isSensitive(piece) && piece.value ? MASK : piece.value)).join('');
    this.#around.pseudonyms?.add(path[0], valueOf(pieces) ?? '', shown);
  }

  /** What cannot be resolved stays as written, and apart from what the other items of a loop make of it. */
  text(...path: Path): string | undefined {
    const value = valueAt(this.item.values, ...path);
    if (typeof value !== 'string') return undefined;
    const { each } = this.item;
    return this.shown(value, path) ?? (each && /\beach\b/.test(value) ? `${value} ${each.label}` : value);
  }

  object(object: JsonObject, ...base: Path): JsonObject {
    return mapLeaves(
      object,
      (leaf, path) => (typeof leaf === 'string' ? (this.shown(leaf, path) ?? leaf) : leaf),
      base,
    );
  }

  boolean(key: string): boolean | undefined {
    const value = valueAt(this.item.values, key);
    if (typeof value !== 'string') return typeof value === 'boolean' ? value : undefined;
    const text = this.shown(value, [key]);
    const flag = text === undefined ? undefined : parseBoolean(text);
    if (text !== undefined && flag === undefined) this.fail('bad-value', `${key} must expand to true or false.`, [key]);
    return flag;
  }

  /** As in Grafana, 0 and an empty result mean that none is given. */
  orgId(): number | undefined {
    const value = valueAt(this.item.values, 'orgId');
    if (typeof value !== 'string') return typeof value === 'number' ? value : undefined;
    const text = this.shown(value, ['orgId']) ?? '';
    if (!/^\d*$/.test(text)) this.fail('bad-value', 'orgId must expand to a whole number.', ['orgId']);
    return Number(text) || undefined;
  }
}
