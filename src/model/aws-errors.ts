import { GrafsyncError } from './errors.js';

/** A key that may not be used arrives under the same error type as a secret that may not be read. */
const BLAMES_KEY = /Access to KMS|perform: kms:|Service: (AWS)?KMS|ciphertext refers to/i;

/** The error type that AWS gave. Its message is never passed on: the SDK quotes replies that it cannot parse. */
export function awsErrorName(cause: unknown): string {
  return cause instanceof Error && /^\w{1,64}$/.test(cause.name) ? cause.name : 'Unknown';
}

/** Why an AWS call failed and what to do, to follow a colon. `permission` is the IAM action that it needs. */
export function describeAwsFailure(cause: unknown, permission: string): string {
  const own = ownFailure(cause);
  if (own) return own.message;
  const name = awsErrorName(cause);
  const isKeyDenied = name.startsWith('AccessDenied') && cause instanceof Error && BLAMES_KEY.test(cause.message);
  if (isKeyDenied || /^(Decryption|InvalidKeyId|KMS)/.test(name)) {
    return "AWS could not decrypt it. Allow kms:Decrypt on its key, in the role's policy and in the key's.";
  }
  if (name.startsWith('AccessDenied')) return `AWS denied access. Allow ${permission} for the role in use.`;
  if (/^(ExpiredToken|UnrecognizedClient|InvalidSignature|InvalidClientTokenId)/.test(name)) {
    return `AWS rejected the credentials (${name}). Sign in to AWS again.`;
  }
  if (/Throttl|TooManyRequests/.test(name)) return 'AWS kept throttling the request. Lower --concurrency or try later.';
  if (/^(Validation|InvalidParameter)/.test(name)) return `AWS refused the request (${name}). Check the name or id.`;
  if (name === 'InvalidRequestException') return `AWS answered ${name}. Is it scheduled for deletion?`;
  if (/^(SyntaxError|TypeError|Error|Unknown)$/.test(name)) {
    return "the reply was not AWS's JSON. Check AWS_ENDPOINT_URL and any proxy.";
  }
  return `AWS answered ${name}.`;
}

/** One of our own errors, bare or as the request handler wraps it. */
export function ownFailure(cause: unknown): GrafsyncError | undefined {
  return [cause, cause instanceof Error && cause.cause].find((error) => error instanceof GrafsyncError);
}
