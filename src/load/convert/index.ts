import { resolve } from 'node:path';
import { type Diagnostic, error, hasErrors, tidyDiagnostics, warning } from '../../model/diagnostic.js';
import type { JsonObject } from '../../model/json.js';
import { readDeletion } from '../entry.js';
import { findFiles } from '../find.js';
import { Pacer, type Work } from '../pacer.js';
import { displayPath, readDocuments } from '../read-file.js';
import { formatSourceFile } from '../write.js';
import type { Candidates } from './candidate.js';
import { convertEntry, withoutNoise } from './entry.js';
import { Output } from './output.js';
import { PROGRAM_FILES, recognizeProgram } from './programs.js';
import {
  type Converted,
  namesOtherOrganization,
  reportMixedScopes,
  withOrganization,
  withoutOrganization,
} from './scopes.js';
import { Search } from './search.js';
import { Variables } from './variables.js';

/** Turns other tools' files into one provisioning file that holds no secret, and says what it could not carry over. */
export async function convertFiles(
  cwd: string,
  paths: readonly string[],
): Promise<{ yaml: string; diagnostics: Diagnostic[] }> {
  const { found, diagnostics } = await findFiles(cwd, paths, { also: PROGRAM_FILES });
  const named = new Set(paths.map((path) => resolve(cwd, path)));
  const inputs = found.map(({ path }): Input => ({ path, isNamed: named.has(path), diagnostics: [] }));
  const yaml = await new Pacer().run(convert(cwd, inputs, diagnostics));
  return { yaml, diagnostics: tidyDiagnostics(diagnostics.concat(inputs.flatMap((input) => input.diagnostics))) };
}

interface Input {
  path: string;
  /** As opposed to found in a folder or by a glob. */
  isNamed: boolean;
  diagnostics: Diagnostic[];
}

const FORMATS =
  'provisioning files, also inside other YAML or JSON; Helm values; operator, Crossplane, Grizzly, gcx and gdg ' +
  "files; and saved answers of Grafana's API";

const isProblem = ({ severity }: Diagnostic) => severity !== 'notice';

/** Undefined for a file that cannot be read, or is a program. */
function* read(cwd: string, { path, isNamed, diagnostics }: Input, variables: Variables): Work<Candidates | undefined> {
  const file = yield* readDocuments(cwd, path, diagnostics);
  if (!file) return undefined;
  const program = recognizeProgram(path, file.text, hasErrors(diagnostics));
  // A template may be plain YAML too, and whoever names it means it to be read.
  if (!program || (isNamed && !hasErrors(diagnostics))) {
    const found = yield* new Search(file).run();
    if (program?.at === undefined || !isEmpty(found)) {
      variables.reserveNamesIn(file.text);
      return found;
    }
  }
  diagnostics.length = 0;
  const position = file.findings.positionOf(program.at ?? 0);
  if (isNamed || !PROGRAM_FILES.test(path)) diagnostics.push(error('not-converted', program.reason, position));
  else if (program.at !== undefined) diagnostics.push(warning('not-converted', program.reason, position));
  return undefined;
}

function* convert(cwd: string, files: Input[], diagnostics: Diagnostic[]): Work<string> {
  const variables = new Variables();
  const inputs: Candidates[] = [];
  for (const file of files) {
    const found = yield* read(cwd, file, variables);
    if (!found) continue;
    inputs.push(found);
    if (isEmpty(found) && !file.diagnostics.some(isProblem) && files.length > 1) {
      const position = { file: displayPath(cwd, file.path), line: 1, column: 1 };
      diagnostics.push(
        warning('no-datasources', `No data source is in this file. convert reads ${FORMATS}.`, position),
      );
    }
  }

  const candidates = inputs.flatMap((input) => input.entries);
  reportMixedScopes(candidates);
  const entries = candidates.flatMap((candidate): Converted[] => {
    const values = convertEntry(candidate, variables);
    return values ? [{ values, candidate }] : [];
  });
  const removals = inputs
    .flatMap((input) => input.deletions)
    .flatMap((candidate): Converted[] => {
      const values = readDeletion(candidate.node, candidate.findings);
      return values ? [{ values: withoutNoise(values), candidate }] : [];
    });

  const hasOthers = [...entries, ...removals].some(namesOtherOrganization);
  const output = new Output();
  for (const entry of entries)
    output.add(hasOthers ? withOrganization(entry) : withoutOrganization(entry), entry.candidate);
  const deletions = new Map<string, JsonObject>();
  for (const removal of removals) {
    const values = hasOthers ? withOrganization(removal) : removal.values;
    deletions.set(JSON.stringify([values.name, values.uid, values.orgId, values.allowInUse]), values);
  }
  const reported = diagnostics.concat(files.flatMap((file) => file.diagnostics));
  const isAllLeftOut = reported.some(({ code, severity }) => code === 'not-converted' && severity === 'warning');
  if ((isAllLeftOut ? output.entries.length + deletions.size === 0 : inputs.every(isEmpty)) && !hasErrors(reported)) {
    const message = isAllLeftOut
      ? 'No data source could be converted. The warnings say why, and what to do.'
      : `No data source was found. convert reads ${FORMATS}.`;
    diagnostics.push(error('nothing-to-convert', message));
  }
  return formatSourceFile({ datasources: output.entries, deleteDatasources: [...deletions.values()] });
}

function isEmpty({ entries, deletions }: Candidates): boolean {
  return entries.length === 0 && deletions.length === 0;
}
