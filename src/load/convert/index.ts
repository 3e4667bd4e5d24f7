import { type Diagnostic, error, hasErrors, tidyDiagnostics, warning } from '../../model/diagnostic.js';
import type { JsonObject } from '../../model/json.js';
import { readDeletion } from '../entry.js';
import { findFiles } from '../find.js';
import { Pacer, type Work } from '../pacer.js';
import { displayPath, readDocuments } from '../read-file.js';
import { formatSourceFile } from '../write.js';
import type { Candidates } from './candidate.js';
import { convertEntry, withoutNoise } from './entry.js';
import { Extractor } from './extract.js';
import { Output } from './output.js';
import { Variables } from './variables.js';

/** Turns other tools' files into one provisioning file that holds no secret, and says what it could not carry over. */
export async function convertFiles(
  cwd: string,
  paths: readonly string[],
): Promise<{ yaml: string; diagnostics: Diagnostic[] }> {
  const { found, diagnostics } = await findFiles(cwd, paths);
  const files = found.map(({ path }) => path);
  const yaml = await new Pacer().run(convert(cwd, files, diagnostics));
  return { yaml, diagnostics: tidyDiagnostics(diagnostics) };
}

const FORMATS = "operator, Grizzly, gdg, Helm values, ConfigMap and Secret files, and saved answers of Grafana's API";

function* convert(cwd: string, paths: string[], diagnostics: Diagnostic[]): Work<string> {
  const variables = new Variables();
  const inputs: Candidates[] = [];
  for (const path of paths) {
    const known = diagnostics.length;
    const file = yield* readDocuments(cwd, path, diagnostics);
    if (!file) continue;
    variables.reserveNamesIn(file.text);
    const extractor = new Extractor(file, diagnostics);
    yield* extractor.extract();
    inputs.push(extractor.found);
    if (isEmpty(extractor.found) && diagnostics.length === known && paths.length > 1) {
      const position = { file: displayPath(cwd, path), line: 1, column: 1 };
      diagnostics.push(
        warning('no-datasources', `No data source is in this file. convert reads ${FORMATS}.`, position),
      );
    }
  }
  if (inputs.every(isEmpty) && !hasErrors(diagnostics)) {
    diagnostics.push(error('nothing-to-convert', `No data source was found. convert reads ${FORMATS}.`));
  }

  const output = new Output();
  for (const candidate of inputs.flatMap(({ entries }) => entries)) {
    const values = convertEntry(candidate, variables);
    if (values) output.add(values, candidate);
  }
  const deletions = new Map<string, JsonObject>();
  for (const { node, findings } of inputs.flatMap((input) => input.deletions)) {
    const values = readDeletion(node, findings);
    if (values) deletions.set(JSON.stringify(values), withoutNoise(values));
  }
  return formatSourceFile({ datasources: output.entries, deleteDatasources: [...deletions.values()] });
}

function isEmpty({ entries, deletions }: Candidates): boolean {
  return entries.length === 0 && deletions.length === 0;
}
