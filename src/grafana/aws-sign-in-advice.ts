import { awsErrorName } from '../model/aws-errors.js';
import type { AwsSettings } from '../model/declared.js';
import { describeFileProblem, systemCode } from '../model/errors.js';

/** The name of the profile, if that is what the SDK failed on. */
export function profileWithoutCredentials(cause: unknown): string | undefined {
  return /^Could not resolve credentials using profile: \[(.*)\] in /.exec(messageOf(cause))?.[1];
}

/** Why signing in to AWS failed and what to do, to follow a colon. */
export function describeSignInFailure(cause: unknown, settings: AwsSettings): string {
  const name = awsErrorName(cause);
  if (name.endsWith('ProviderError')) return describeProviderFailure(cause, settings.profile);
  if (systemCode(cause)) {
    return `a file of AWS credentials cannot be read: ${describeFileProblem(cause)}. Check AWS_WEB_IDENTITY_TOKEN_FILE.`;
  }
  const role = settings.roleArn === undefined ? 'the AWS role' : `the role ${settings.roleArn}`;
  return `${role} could not be assumed (${name}). ${stsAdvice(name, settings)}`;
}

/** The providers' errors differ only in their messages, which are never passed on: one quotes a command's output. */
function describeProviderFailure(cause: unknown, profile: string | undefined): string {
  const message = messageOf(cause);
  const subject = `the AWS profile "${profile ?? 'default'}"`;
  const command = (words: string) => `"aws ${words}${profile === undefined ? '' : ` --profile ${profile}`}"`;

  const missing = profileWithoutCredentials(cause);
  if (missing !== undefined) {
    return `the AWS profile "${missing}" does not exist, or has no credentials. Compare with "aws configure list-profiles".`;
  }
  if (/^Command failed|credential_process|maxBuffer/.test(message)) {
    return `the credential_process of ${subject} failed, or gave no valid credentials. Run its command by hand to see why.`;
  }
  if (message.includes('multi-factor')) {
    return `${subject} has an mfa_serial, and grafsync asks for no code. Put what ${command('configure export-credentials --format env')} prints into the environment, and name no profile.`;
  }
  if (/^(Forbidden|ResourceNotFound)Exception/.test(message)) {
    return `AWS SSO does not give you the role of ${subject}. Check its sso_account_id and sso_role_name.`;
  }
  if (/invalid SSO credentials|^Sso session|^Conflicting SSO/.test(message)) {
    return `the SSO settings of ${subject} are incomplete. Run ${command('configure sso')}.`;
  }
  if (/\bSSO (session|token)|sso login|^UnauthorizedException/i.test(message)) {
    return `the SSO session of ${subject} has expired, or was never started. Run ${command('sso login')}.`;
  }
  if (/aws login|^Failed to (load|refresh) token/.test(message)) {
    return `the session of ${subject} has expired. Run ${command('login')}.`;
  }
  if (/^Detected a cycle|^Unsupported credential source/.test(message)) {
    return `${subject} leads to no credentials. Check its source_profile or credential_source.`;
  }
  const answer = /^(\w{1,64}Exception):/.exec(message)?.[1];
  if (answer !== undefined) return `AWS SSO answered ${answer} for ${subject}. Try later.`;
  return 'no AWS credentials were found. Sign in to AWS or assume a role.';
}

function stsAdvice(name: string, { roleArn, externalId }: AwsSettings): string {
  if (/^(InvalidIdentityToken|IDP|ExpiredTokenException)/.test(name)) {
    return "AWS rejected the web identity token. Check that it is fresh, and the account's OIDC provider.";
  }
  if (/^(ExpiredToken|InvalidClientTokenId|SignatureDoesNotMatch)/.test(name)) {
    return 'AWS rejected the credentials that asked for it. Sign in to AWS again.';
  }
  if (name.startsWith('RegionDisabled')) return 'Activate STS for this region in that account.';
  if (name.startsWith('Throttl')) return 'Try later.';
  if (/^(SyntaxError|TypeError|Error|Unknown)$/.test(name)) return 'Check AWS_ENDPOINT_URL and any proxy.';
  if (roleArn === undefined) return 'Check its ARN and its trust policy.';
  const condition = externalId === undefined ? 'whether that asks for an externalId' : 'the externalId';
  return `Check its ARN, its trust policy, ${condition}, and that the caller is allowed sts:AssumeRole.`;
}

function messageOf(cause: unknown): string {
  return cause instanceof Error ? cause.message : '';
}
