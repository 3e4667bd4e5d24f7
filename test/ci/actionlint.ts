import { createLinter } from 'actionlint';

export async function lint(workflow: string) {
  const run = await createLinter();
  const messages = run(workflow, 'workflow.yml').map(({ message }) => message);
  // This build of actionlint is older than the `vars` context.
  return messages.filter((message) => !message.startsWith('undefined variable "vars"'));
}
