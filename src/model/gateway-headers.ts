import { isHeaderValue } from './http.js';

const FRAMING = [
  'accept-encoding',
  'connection',
  'content-length',
  'content-type',
  'expect',
  'host',
  'keep-alive',
  'te',
  'transfer-encoding',
  'upgrade',
];

const RESERVED = new Map([
  ['authorization', "it carries Grafana's token. Give that as the token, and let the gateway read another header."],
  ['x-grafana-org-id', 'it chooses the organisation. Use orgId.'],
  ...FRAMING.map((name) => [name, 'grafsync must decide it itself. Remove it.'] as const),
]);

/** Why each header that cannot be sent cannot, by its name. An undefined value is not known yet. */
export function findHeaderProblems(headers: Readonly<Record<string, string | undefined>>): Map<string, string> {
  const problems = new Map<string, string>();
  const seen = new Set<string>();
  for (const [name, value] of Object.entries(headers)) {
    const key = name.toLowerCase();
    const why = seen.has(key) ? 'it is given twice. Keep one.' : (RESERVED.get(key) ?? valueProblem(value));
    seen.add(key);
    // What is not a name may be a whole header line, so it is not quoted.
    if (!/^[\w!#%&'*+.^`|~-]+$/.test(name)) {
      problems.set(name, "A header's name must be letters, digits and hyphens, with no colon, space or reference.");
    } else if (why) problems.set(name, `Cannot send the header ${name}: ${why}`);
  }
  return problems;
}

function valueProblem(value: string | undefined): string | undefined {
  if (value === undefined) return undefined;
  if (value.trim() === '') return 'it is empty. Give it a value, or remove it.';
  return isHeaderValue(value.trim()) ? undefined : 'it holds a line break or another stray character. Copy it again.';
}
