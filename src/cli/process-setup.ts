import { reportFailure } from './terminal.js';

export function prepareProcess(): void {
  // The bundled SDK is held at a release that runs on Node 20, so its warning about later ones does not apply.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

  // A reader that goes away, as `head` does, must not cut an apply short.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (cause: NodeJS.ErrnoException) => {
      if (cause.code === 'EPIPE') return;
      if (stream === process.stdout) process.stderr.write(`error: Cannot write the output (${cause.code}).\n`);
      process.on('exit', () => (process.exitCode = 1));
    });
  }
  // Node would print the error whole, and it may quote a secret.
  process.on('uncaughtException', (cause) => {
    reportFailure(cause);
    process.exit();
  });
}
