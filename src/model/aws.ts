interface AwsRequest {
  method: string;
  protocol: string;
  hostname: string;
  port?: number;
  path: string;
  query?: Record<string, string | string[] | null>;
  headers: Record<string, string>;
  body?: string | Uint8Array;
}

/** Carries the AWS SDK's requests, so that they obey the same proxy settings and timeout as ours. */
export interface AwsRequestHandler {
  handle(request: AwsRequest): Promise<{ response: { statusCode: number; headers: object; body: Uint8Array } }>;
}

export interface AwsCredentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
  expiration?: Date;
}

export interface AwsClientConfig {
  region: string | undefined;
  profile: string | undefined;
  credentials: () => Promise<AwsCredentials>;
  requestHandler: AwsRequestHandler;
  maxAttempts: number;
}

export interface AwsClient {
  config: { region(): Promise<string> };
}

/** Who calls AWS. Workspaces with the same settings share one object, and with it one sign-in. */
export interface AwsIdentity {
  /**
   * Signs in, as every client does first. `region` is where to ask STS. Like `client`, it rejects with a
   * GrafsyncError whose message follows a colon.
   */
  signIn(region: string | undefined): Promise<void>;
  /** An SDK client that has a region and credentials, so that a failed sign-in is not taken for a denied call. */
  client<Client extends AwsClient>(
    Service: new (config: AwsClientConfig) => Client,
    region: string | undefined,
  ): Promise<Client>;
}
