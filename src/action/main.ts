import { prepareProcess } from '../cli/process-setup.js';
import { reportFailure } from '../cli/terminal.js';
import { toDiagnostic } from '../model/errors.js';
import { annotate, setOutputs } from './job-output.js';
import { runAction } from './run.js';

prepareProcess();

// A runner that cancels a job sends one signal after another, and none of them may cut the clean-up short.
const cancellation = new AbortController();
for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.on(name, () => {
    process.stderr.write(`Stopping on ${name}: requests in flight will finish first.\n`);
    cancellation.abort();
  });
}

runAction(cancellation.signal)
  .catch((cause: unknown) => {
    process.exitCode = 1;
    annotate([toDiagnostic(cause)]);
    setOutputs({ 'exit-code': 1 });
  })
  .catch(reportFailure);
