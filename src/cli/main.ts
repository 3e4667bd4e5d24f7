import { prepareProcess } from './process-setup.js';
import { createProgram } from './program.js';
import { reportFailure } from './terminal.js';

prepareProcess();
createProgram().parseAsync().catch(reportFailure);
