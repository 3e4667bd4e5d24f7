import { describeFileProblem, GrafsyncError, systemCode } from './errors.js';

/** The error type that AWS gave. Its message is never passed on: the SDK quotes replies that it cannot parse. */
export function awsErrorName(cause: unknown): string {
  return cause instanceof Error && /^\w{1,64}$/.test(cause.name) ? cause.name : 'Unknown';
}

/** Why an AWS call failed and what to do, to follow a colon. `permission` is the IAM action that it needs. */
export function describeAwsFailure(cause: unknown, permission: string): string {
  const own = ownFailure(cause);
  if (own) return own.message;
  const name = awsErrorName(cause);
  if (name.startsWith('AccessDenied')) return `AWS denied access. Allow ${permission} for the role in use.`;
  if (/^(ExpiredToken|UnrecognizedClient|InvalidSignature|InvalidClientTokenId)/.test(name)) {
    return `AWS rejected the credentials (${name}). Sign in to AWS again.`;
  }
  if (/Throttl|TooManyRequests/.test(name)) return 'AWS kept throttling the request. Lower --concurrency or try later.';
  if (/^(Decryption|InvalidKeyId|KMS)/.test(name)) return 'AWS could not decrypt it. Allow kms:Decrypt on its key.';
  if (/^(Validation|InvalidParameter)/.test(name)) return `AWS refused the request (${name}). Check the name or id.`;
  if (name === 'InvalidRequestException') return `AWS answered ${name}. Is it scheduled for deletion?`;
  if (/^(SyntaxError|TypeError|Error|Unknown)$/.test(name)) {
    return "the reply was not AWS's JSON. Check AWS_ENDPOINT_URL and any proxy.";
  }
  return `AWS answered ${name}.`;
}

interface AwsClient {
  config: { region(): Promise<string>; credentials(): Promise<unknown> };
}

/** Finds the region and credentials first, so that a role that cannot be assumed is not taken for a denied call. */
export async function requireAwsIdentity<Client extends AwsClient>(client: Client): Promise<Client> {
  await client.config.region().catch((cause: unknown) => {
    const isMissing = cause instanceof Error && cause.message === 'Region is missing';
    const why = isMissing
      ? 'no AWS region is set. Set AWS_REGION.'
      : 'its AWS region is not a region, such as eu-west-1.';
    throw new GrafsyncError('aws-identity', why);
  });
  await client.config.credentials().catch((cause: unknown) => {
    throw new GrafsyncError('aws-identity', describeCredentialFailure(cause));
  });
  return client;
}

function describeCredentialFailure(cause: unknown): string {
  const own = ownFailure(cause);
  if (own) return own.message;
  if (systemCode(cause)) {
    return `a file of AWS credentials cannot be read: ${describeFileProblem(cause)}. Check AWS_WEB_IDENTITY_TOKEN_FILE.`;
  }
  const name = awsErrorName(cause);
  if (name.endsWith('ProviderError')) return 'no AWS credentials were found. Sign in to AWS or assume a role.';
  return `the AWS role could not be assumed (${name}). Check its ARN and its trust policy.`;
}

/** One of our own errors, bare or as the request handler wraps it. */
function ownFailure(cause: unknown): GrafsyncError | undefined {
  return [cause, cause instanceof Error && cause.cause].find((error) => error instanceof GrafsyncError);
}
