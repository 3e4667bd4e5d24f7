import {
  DeleteWorkspaceServiceAccountTokenCommand,
  type GrafanaClient as ControlPlane,
  paginateListWorkspaceServiceAccountTokens,
  type ServiceAccountTokenSummary,
} from '@aws-sdk/client-grafana';
import { awsErrorName, describeAwsFailure } from '../model/aws-errors.js';
import { type Diagnostic, warning } from '../model/diagnostic.js';

export const TOKEN_PREFIX = 'grafsync-';
export const PAGE_SIZE = 100;

export interface AmgAccount {
  workspaceId: string;
  serviceAccountId: string;
}

/** Deletes tokens of a service account. A failure is only a warning, since such a token soon expires. */
export class TokenCleanup {
  readonly #aws: ControlPlane;
  readonly #warnings: Diagnostic[];

  constructor(aws: ControlPlane, warnings: Diagnostic[]) {
    this.#aws = aws;
    this.#warnings = warnings;
  }

  /** Expired tokens stay, and count toward the workspace's quota, until someone deletes them. */
  sweep(account: AmgAccount): Promise<number> {
    // The SDK learns how far this machine's clock is off, which keeps a fast one from sweeping a live token.
    const now = Date.now() + this.#aws.config.systemClockOffset;
    return this.deleteWhere(
      account,
      ({ name, expiresAt }) =>
        name?.startsWith(TOKEN_PREFIX) === true && expiresAt !== undefined && expiresAt.getTime() < now,
    );
  }

  /** Resolves with the number that matched. */
  async deleteWhere(account: AmgAccount, matches: (token: ServiceAccountTokenSummary) => boolean): Promise<number> {
    const tokens = [];
    try {
      const paging = { client: this.#aws, pageSize: PAGE_SIZE };
      // A copy, because the paginator writes into its input.
      for await (const page of paginateListWorkspaceServiceAccountTokens(paging, { ...account })) {
        tokens.push(...(page.serviceAccountTokens ?? []));
      }
    } catch (cause) {
      const why = describeAwsFailure(cause, 'grafana:ListWorkspaceServiceAccountTokens');
      this.#warnings.push(warning('amg-token-left', `Expired tokens could not be swept: ${why}`));
    }
    const matching = tokens.filter(matches);
    for (const { id } of matching) await this.delete(account, id);
    return matching.length;
  }

  async delete(account: AmgAccount, tokenId: string | undefined): Promise<void> {
    try {
      await this.#aws.send(new DeleteWorkspaceServiceAccountTokenCommand({ ...account, tokenId }));
    } catch (cause) {
      if (awsErrorName(cause) === 'ResourceNotFoundException') return;
      const why = describeAwsFailure(cause, 'grafana:DeleteWorkspaceServiceAccountToken');
      this.#warnings.push(
        warning('amg-token-left', `A short-lived ${TOKEN_PREFIX}… token could not be deleted: ${why}`),
      );
    }
  }
}
