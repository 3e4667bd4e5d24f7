// What is wrong with a variable is said once, however often it is used.
import type { Code } from '../model/codes.js';
import type { Position } from '../model/diagnostic.js';
import { GrafsyncError } from '../model/errors.js';
import { isJsonObject, type Json } from '../model/json.js';
import type { LoopItem } from '../model/loops.js';

/** What messages need to know of the vars in grafsync.yaml. */
export interface VarAdvice {
  locate(name: string): Position | undefined;
  /** Another workspace that defines it. */
  definedBy(name: string): string | undefined;
  likelySpelling(name: string, known: Iterable<string>): string | undefined;
}

export class VariableProblem extends GrafsyncError {}

export function didYouMean(name: string, known: Iterable<string>, advice: VarAdvice): string {
  const likely = advice.likelySpelling(
    name,
    [...known].filter((other) => other !== name),
  );
  return likely ? ` Did you mean "${likely}"?` : '';
}

/** A blank var, or a list where text is needed. */
export function notText(name: string, value: Json, advice: VarAdvice): VariableProblem {
  return value === null
    ? new VariableProblem(
        'bad-value',
        `The var ${name} has no value. Give it one, or "" for none.`,
        advice.locate(name),
      )
    : new VariableProblem('bad-value', `The var ${name} is a list, which only forEach can use.`);
}

export function badField(name: string, value: Json | undefined, each: LoopItem, advice: VarAdvice): VariableProblem {
  const problem = (code: Code, message: string) => new VariableProblem(code, message);
  if (value !== undefined) return problem('bad-value', `${name} is not text. Name a field, as in \${${name}.name}.`);
  if (!isJsonObject(each.value))
    return problem('unset-variable', `${name} is not set: for a plain item, write \${each}.`);
  const known = Object.keys(each.value).map((field) => `each.${field}`);
  const suggestion = didYouMean(name, known, advice);
  return problem('unset-variable', `${name} is not set.${suggestion} Add the field, or a default: \${${name}:-…}.`);
}

/** Plain text is never expanded, so the reference itself would become the password. */
export function requireNoReference(name: string, value: string, position?: Position): void {
  if (!/\$(__\w+\{|\{(?!__))|^\$[A-Z]{2}\w*$/.test(value)) return;
  const message =
    `${name} holds a reference, which is not expanded there, so its very text would be the secret. ` +
    'Put the reference in the data source file. Its name may vary, as in ${PASSWORD_${STAGE}}.';
  throw new VariableProblem('unexpanded-var', message, position);
}
