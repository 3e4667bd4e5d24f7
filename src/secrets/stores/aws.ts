import { describeAwsFailure } from '../../model/aws-errors.js';
import { GrafsyncError } from '../../model/errors.js';

export function regionOf(id: string, fallback: string | undefined): string | undefined {
  return /^arn:[^:]+:[^:]+:([^:]+):/.exec(id)?.[1] ?? fallback;
}

export function storeFailure(cause: unknown, permission: string): GrafsyncError {
  if (cause instanceof GrafsyncError) return cause;
  return new GrafsyncError('store-failed', describeAwsFailure(cause, permission));
}

export function notFoundIn(region: string): GrafsyncError {
  return new GrafsyncError('secret-not-found', `it does not exist in ${region}. Check its name, or give its ARN.`);
}
