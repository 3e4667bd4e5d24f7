import { createHash } from 'node:crypto';
import { badOption } from '../model/errors.js';
import type { Report } from '../model/report.js';
import { renderMarkdown } from '../report/markdown.js';
import type { GitHub } from './github.js';
import type { Inputs } from './inputs.js';
import { signature } from './job.js';

const MAX_LABEL_LENGTH = 100;

/** A comment or an issue, as GitHub lists it. */
export interface Post {
  body?: string | null;
  user?: { login?: string } | null;
}

/** How a job knows its own comment or issue again: by who wrote it, and by a hidden first line. */
export class Authorship {
  /** The key, with nothing left in it that could be markup. */
  readonly label: string;
  readonly login: string;
  readonly #marker: string;

  static async of(github: GitHub, inputs: Inputs): Promise<Authorship> {
    return new Authorship(inputs, (await github.userLogin()) ?? inputs.botLogin);
  }

  constructor({ command, key }: Inputs, login: string) {
    this.label = key.replace(/[^\w ./*-]/g, '?').slice(0, MAX_LABEL_LENGTH);
    this.#marker = `<!-- grafsync ${command} ${createHash('sha256').update(key).digest('hex').slice(0, 16)} -->`;
    this.login = login.toLowerCase();
  }

  /** Anyone can type the marker, and another workflow of the same bot can quote it. */
  isOurs({ user, body }: Post): boolean {
    return user?.login?.toLowerCase() === this.login && body?.startsWith(this.#marker) === true;
  }

  /** renderMarkdown leaves room for these lines. */
  bodyFor(report: Report): string {
    const scope = this.label === '' ? '' : `\`${this.label}\`\n\n`;
    return `${this.#marker}\n${scope}${renderMarkdown(report)}\n${signature()}\n`;
  }

  requireFindable(created: Post): void {
    if (this.isOurs(created)) return;
    const advice = 'Set the input "bot-login" to the login of the app that "github-token" belongs to.';
    throw badOption(`The next run will not find what this one posted. ${advice}`);
  }
}
