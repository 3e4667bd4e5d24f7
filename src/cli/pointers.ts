// What people type out of habit from Terraform, kubectl and other tools, and what it is called here.
const POINTERS = new Map([
  ['--auto-approve', '--yes'],
  ['-auto-approve', '--yes'],
  ['--json', '--format json'],
  ['-json', '--format json'],
  ['--output', '--format'],
  ['-o', '--format'],
  ['--no-color', 'the variable NO_COLOR=1'],
  ['-no-color', 'the variable NO_COLOR=1'],
  ['--token', 'the variable GRAFANA_TOKEN'],
  ['--env', '--workspace'],
  ['diff', '"grafsync plan", or "grafsync drift"'],
  ['status', '"grafsync drift"'],
  ['sync', '"grafsync apply"'],
  ['import', '"grafsync export", which writes files for what Grafana has'],
  ['lint', '"grafsync validate"'],
  ['version', '"grafsync --version"'],
]);

/** Commander's complaint about an unknown word, with our pointer in place of its guess by spelling. */
export function withPointer(complaint: string): string {
  const [opening, word = ''] = /^error: unknown (?:option|command) '([^']*)'/.exec(complaint) ?? [];
  const pointer = POINTERS.get(word);
  return pointer ? `${opening}\n(Use ${pointer}.)\n` : complaint;
}
