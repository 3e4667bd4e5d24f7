import type { AwsSettings, Declared, WorkspaceValues } from '../model/declared.js';
import { type Diagnostic, error } from '../model/diagnostic.js';
import { GrafsyncError, toDiagnostic } from '../model/errors.js';
import { Expander, problemsIn, type Scope, valueOf } from './expander.js';

// Where a workspace's secrets are and who reads them must be known before any is read, so only variables may stand here.

const ROLE_ARN = /^arn:aws[\w-]*:iam::\d{12}:role\/[!-~]+$/;

export function namesLookup(text = ''): boolean {
  return /\$__(?!env\{)\w+\{/.test(text);
}

/** The region of a workspace's secrets. */
export function regionOf({ amg }: WorkspaceValues, scope: Scope): string | undefined {
  if (!amg?.region || namesLookup(amg.region)) return undefined;
  try {
    return expandVariables(amg.region, { ...scope, mode: 'full' }) || undefined;
  } catch {
    // expandWorkspace reports it.
    return undefined;
  }
}

/** A workspace's `aws`. With any diagnostic, the settings must not be used. */
export function expandAws(
  declared: Declared<WorkspaceValues>,
  scope: Scope,
): { settings: AwsSettings; diagnostics: Diagnostic[] } {
  const { values } = declared;
  const settings: AwsSettings = {};
  const diagnostics: Diagnostic[] = [];
  if (!values.aws) return { settings, diagnostics };

  for (const key of ['roleArn', 'profile', 'externalId'] as const) {
    const text = values.aws[key];
    try {
      if (text !== undefined) settings[key] = expandSetting(key, text, scope);
    } catch (cause) {
      const position = declared.locate(['aws', key]);
      diagnostics.push(...problemsIn(cause).map((problem) => ({ ...toDiagnostic(problem), ...position })));
    }
  }
  const { roleArn, profile, externalId } = values.aws;
  if (roleArn === undefined && (profile === undefined || externalId !== undefined)) {
    const message =
      externalId === undefined ? 'aws needs a roleArn or a profile.' : 'aws.externalId needs a roleArn beside it.';
    diagnostics.push(error('missing-key', message, declared.locate(['aws'])));
  }
  return { settings, diagnostics };
}

function expandSetting(key: keyof AwsSettings, text: string, scope: Scope): string | undefined {
  if (namesLookup(text)) {
    throw new GrafsyncError('misplaced-reference', `aws.${key} cannot come from a file or a store. Use a variable.`);
  }
  const value = expandVariables(text, scope)?.trim();
  if (value === '') throw new GrafsyncError('bad-value', `aws.${key} is empty. Give it a value, or remove it.`);
  if (key === 'roleArn' && value !== undefined && !ROLE_ARN.test(value)) {
    const example = 'arn:aws:iam::111122223333:role/grafsync';
    throw new GrafsyncError('bad-value', `aws.roleArn must be the ARN of a role, such as ${example}.`);
  }
  return value;
}

function expandVariables(text: string, scope: Scope): string | undefined {
  return valueOf(new Expander(scope).expand(text, { file: '', isSecret: false }));
}
