import type { Diagnosis } from '../model/diagnosis.js';
import { type Diagnostic, error, tidyDiagnostics } from '../model/diagnostic.js';
import { examine } from '../reconcile/doctor/examine.js';
import { SCRATCH_PREFIX } from '../reconcile/doctor/scratch.js';
import { readSetup } from '../reconcile/doctor/setup.js';
import { shareable } from '../reconcile/doctor/shareable.js';
import { Declarations, isPartialView } from '../reconcile/fleet/declarations.js';
import { withFleet } from '../reconcile/fleet/fleet.js';
import type { SourceOptions } from '../reconcile/fleet/options.js';
import { ownerOf } from '../reconcile/observe/rules.js';

export interface DoctorOptions extends SourceOptions {
  /** Also try the assumptions about writing, on temporary data sources. */
  write?: boolean | undefined;
  /** Whose apply removes the temporary sources of a run that was killed. */
  owner?: string | undefined;
}

const LEFTOVER = `A temporary data source may be left. Delete those named ${SCRATCH_PREFIX}…, or an apply will after 15 minutes.`;

/** Tries what grafsync assumes of each workspace. The result is fit for a public bug report. */
export async function doctor(options: DoctorOptions): Promise<Diagnosis> {
  const verdicts: Diagnostic[] = [];
  const { result = [], diagnostics } = await withFleet(
    options,
    async (fleet) => {
      const how = { write: options.write === true, owner: ownerOf(options, fleet.config) };
      const declarations = new Declarations(fleet, options);

      const answers = await fleet.each(async (workspace) => {
        const { name } = workspace;
        const hasFiles = isPartialView(options) || declarations.configured.of(name).paths.length > 0;
        const setup = await readSetup(
          workspace,
          hasFiles ? declarations : undefined,
          options.amgWorkspace !== undefined,
        );
        const { findings, isClean } = await examine(setup, how);
        workspace.enforceStrict();

        const differing = findings.filter(({ status }) => status === 'differs').map(({ id }) => id);
        if (differing.length > 0) {
          const message = `grafsync relies on something that does not hold here: ${differing.join(', ')}.`;
          verdicts.push({ ...error('assumption-differs', message), workspace: name });
        }
        if (!isClean) verdicts.push({ ...error('preflight-leftover', LEFTOVER), workspace: name });
        return { name, findings };
      });
      return answers.filter((answer) => answer !== undefined);
    },
    { ownOptions: { write: 'true or false' } },
  );
  return {
    formatVersion: 1,
    workspaces: result,
    diagnostics: tidyDiagnostics([...diagnostics.map(shareable), ...verdicts]),
  };
}
