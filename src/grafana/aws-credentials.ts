import { fromEnv, fromIni, fromNodeProviderChain, fromTemporaryCredentials } from '@aws-sdk/credential-providers';
import { ownFailure } from '../model/aws-errors.js';
import type { AwsCredentials, AwsRequestHandler } from '../model/aws.js';
import type { AwsSettings, Environment } from '../model/declared.js';
import { GrafsyncError } from '../model/errors.js';
import { describeSignInFailure, profileWithoutCredentials } from './aws-sign-in-advice.js';
import { endingChildren } from './child-processes.js';

/** Shows in CloudTrail, and a trust policy may ask for it. */
const SESSION_NAME = 'grafsync';

interface Attempt {
  env: Environment;
  requestHandler: AwsRequestHandler;
  /** Where STS is asked. SSO has a region of its own. */
  region: string | undefined;
  /** The credentials with which to assume `roleArn`. */
  assumer: AwsCredentials | undefined;
  /** Ends a credential_process. */
  interrupt: AbortSignal | undefined;
}

/** Signs in once. Rejects with advice that follows a colon. */
export async function obtainCredentials(settings: AwsSettings, attempt: Attempt): Promise<AwsCredentials> {
  // The SSO provider keeps only the text of a failed request, or takes it for an expired session.
  let networkFailure: GrafsyncError | undefined;
  const requestHandler: AwsRequestHandler = {
    handle(request) {
      networkFailure = undefined;
      return attempt.requestHandler.handle(request).catch((cause: unknown) => {
        networkFailure = ownFailure(cause);
        throw cause;
      });
    },
  };
  const way = settings.roleArn === undefined ? findCredentials : assumeRole;
  const obtain = () => way(settings, { ...attempt, requestHandler });
  return (attempt.interrupt ? endingChildren(obtain, attempt.interrupt) : obtain()).catch((cause: unknown) => {
    const profile = settings.profile ?? (attempt.env.AWS_PROFILE || undefined);
    const why = networkFailure?.message ?? describeSignInFailure(cause, { ...settings, profile });
    throw new GrafsyncError('aws-identity', why);
  });
}

function assumeRole({ roleArn, externalId, profile }: AwsSettings, { assumer, region, requestHandler }: Attempt) {
  return fromTemporaryCredentials({
    masterCredentials: assumer,
    params: { RoleArn: roleArn, ExternalId: externalId, RoleSessionName: SESSION_NAME },
    clientConfig: { region, profile, requestHandler },
  })();
}

/**
 * The SDK's default chain, with one difference: a profile whose way of signing in fails is the end of it. The chain
 * would go on to the machine's own role, which may be of another account.
 */
async function findCredentials({ profile }: AwsSettings, { env, region, requestHandler }: Attempt) {
  // A region in `clientConfig` would beat the SSO session's own.
  const init = { profile, clientConfig: { requestHandler }, parentClientConfig: { region, profile } };
  if (profile !== undefined) return fromIni(init)();

  const chain = fromNodeProviderChain(init);
  const hasKeys = await fromEnv()().then(Boolean, () => false);
  if (hasKeys && !env.AWS_PROFILE) return chain();
  return fromIni(init)().catch((cause: unknown) => {
    if (profileWithoutCredentials(cause) !== (env.AWS_PROFILE || 'default')) throw cause;
    return chain().catch((later: unknown) => {
      throw env.AWS_PROFILE && later instanceof Error && later.name.endsWith('ProviderError') ? cause : later;
    });
  });
}
