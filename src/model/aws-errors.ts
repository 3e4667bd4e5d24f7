import { GrafsyncError } from './errors.js';

/** The error type that AWS gave. Its message is never passed on: the SDK quotes replies that it cannot parse. */
export function awsErrorName(cause: unknown): string {
  return cause instanceof Error && /^\w{1,64}$/.test(cause.name) ? cause.name : 'Unknown';
}

/** Why an AWS call failed and what to do, to follow a colon. `permission` is the IAM action that it needs. */
export function describeAwsFailure(cause: unknown, permission: string): string {
  if (cause instanceof Error && cause.cause instanceof GrafsyncError) return cause.cause.message;
  if (cause instanceof Error && cause.message === 'Region is missing') return 'no AWS region is set. Set AWS_REGION.';
  const name = awsErrorName(cause);
  if (name.startsWith('AccessDenied')) return `AWS denied access. Allow ${permission} for the role in use.`;
  if (name === 'CredentialsProviderError') return 'no AWS credentials were found. Sign in to AWS or assume a role.';
  if (/^(ExpiredToken|UnrecognizedClient|InvalidSignature|InvalidClientTokenId)/.test(name)) {
    return `AWS rejected the credentials (${name}). Sign in to AWS again.`;
  }
  if (/Throttl|TooManyRequests/.test(name)) return 'AWS kept throttling the request. Lower --concurrency or try later.';
  if (/^(Decryption|InvalidKeyId|KMS)/.test(name)) return 'AWS could not decrypt it. Allow kms:Decrypt on its key.';
  if (name === 'SyntaxError') return 'the reply was not valid JSON. Check AWS_ENDPOINT_URL and any proxy.';
  return `AWS answered ${name}.`;
}
