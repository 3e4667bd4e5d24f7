import { type Code, CODES } from '../../model/codes.js';
import type { Diagnostic } from '../../model/diagnostic.js';

/** Their messages are made of our own words, flags and the names of workspaces. */
const SAFE_AS_WRITTEN: readonly Code[] = [
  'bad-credential',
  'bad-option',
  'bad-url',
  'internal',
  'no-url',
  'strict',
  'unknown-workspace',
];

const CHECK_URL = "Check that the URL is Grafana's base address, and that no sign-in page is in front of it.";

const WAYS_OUT: Partial<Record<Code, string>> = {
  'connection-broken': 'Check the URL, any proxy, and whether a gateway wants a client certificate.',
  'no-credential': 'Set GRAFANA_TOKEN, or the token of the workspace.',
  'rate-limited': 'Try again later.',
  redirect: CHECK_URL,
  timeout: 'Check the URL and any firewall, or raise --timeout.',
  tls: 'For a private authority, give its PEM file with --ca-cert. For a gateway, check the client certificate.',
  unauthorized: 'Check that it is right, has not expired and belongs to this workspace and organisation.',
  'unexpected-reply': CHECK_URL,
  unreachable: 'Check the URL, that the server is up, and any proxy setting.',
};

const SYSTEM_CODE =
  /\((E(?:CONN|NOTFOUND|AI_|HOST|NET|PROTO|PIPE|RR_)[A-Z_]*|[A-Z_]*(?:CERT_|_CERT|_SIGNATURE)[A-Z_]*)\)/;
const IAM_ADVICE = /\bAllow (?:grafana|kms|secretsmanager|ssm|sts):[A-Z][A-Za-z]+/;

const MEANINGS = new Map(Object.values(CODES).flatMap((topic) => Object.entries(topic)));

/**
 * A message can quote a URL, a reference, a name or a server, and no search would find them all. So it is made anew
 * from the code, and only the place in the file is kept.
 */
export function shareable(found: Diagnostic): Diagnostic {
  const { severity, code, message, file, line, column, workspace } = found;
  const kept = { severity, code, message, file, line, column, workspace };
  if (SAFE_AS_WRITTEN.includes(code)) return kept;
  if (code === 'interrupted') return { ...kept, message: `${meaningOf(code)}.` };

  const systemCode = SYSTEM_CODE.exec(message)?.[0];
  const iamAdvice = IAM_ADVICE.exec(message)?.[0];
  const sentences = [
    systemCode ? `${meaningOf(code)} ${systemCode}.` : `${meaningOf(code)}.`,
    iamAdvice ? `${iamAdvice}.` : WAYS_OUT[code],
    `"grafsync ${file === undefined ? 'list' : 'plan'}" gives the details.`,
  ];
  return { ...kept, message: sentences.filter((sentence) => sentence !== undefined).join(' ') };
}

/** The first sentence of the code's entry in the manual, as plain text. */
export function meaningOf(code: Code): string {
  const text = (MEANINGS.get(code) ?? code).replace(/^(?:Warning|Notice): |\. .*|`|\[|\]\(.*?\)/g, '');
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** For a message that is all our own words, but for the URLs and ARNs that it names. */
export function withoutAddresses(message: string): string {
  return message.replace(/\bhttps?:\/\/\S+/g, 'its endpoint').replace(/ arn:\S+/g, '');
}
