import { declarationsIn } from '../other-formats.js';
import { EXPORT } from './candidate.js';

const runs = (what: string) => `This is ${what}, which convert cannot run, so any data sources in it are left out.`;

export const TERRAFORM = `${runs('Terraform')} ${EXPORT}`;
export const ANSIBLE = `${runs('Ansible')} ${EXPORT}`;
export const PULUMI = `${runs('Pulumi')} ${EXPORT}`;
export const TEMPLATE =
  'This is a template, which convert cannot render, so any data sources in it are left out. Render it, as with ' +
  '`helm template`, and convert the result, or run `grafsync export --dir datasources` against the Grafana that has them.';

const LANGUAGES: [extensions: string, reason: string][] = [
  ['tf|tofu|tfvars|hcl', TERRAFORM],
  [
    'jsonnet|libsonnet',
    `${runs('Jsonnet')} Convert the JSON that \`jsonnet\` prints for it, or use \`grafsync export\`.`,
  ],
  ['j2|jinja2?|tpl|tmpl|gotmpl|tftpl|template|erb', TEMPLATE],
  ['cue|nix|pkl|dhall|pp|sls|bicep|sh|ps1|py|rb|go|[cm]?[jt]s', `${runs('a program')} ${EXPORT}`],
];

const endingIn = (extensions: string) => new RegExp(`\\.(${extensions})$`, 'i');

/** What a folder may hold data sources in, besides YAML and JSON. An application's own code is not searched. */
export const PROGRAM_FILES = endingIn('tf|tofu|tfvars|jsonnet|libsonnet|j2|jinja2?|tpl|tmpl|gotmpl|tftpl|cue');

export const TERRAFORM_RESOURCE = /\bresource[ \t]+"?grafana_data_source/;
/** A line that only a template engine reads, as `{{- if }}` or `{% for %}`. */
export const TEMPLATE_STATEMENT = /^[ \t]*(\{\{|\{%|%\{|<%)/m;

/** Why a file is no data, and where it first speaks of data sources. */
export function recognizeProgram(
  path: string,
  text: string,
  hasSyntaxErrors: boolean,
): { reason: string; at: number | undefined } | undefined {
  const reason = LANGUAGES.find(([extensions]) => endingIn(extensions).test(path))?.[1];
  const resource = TERRAFORM_RESOURCE.exec(text)?.index;
  if (reason) {
    const mention = /grafana_data_source|data_?sources\b|datasource\.new\b|GrafanaDatasource/i.exec(text)?.index;
    return { reason, at: resource ?? mention ?? (declarationsIn(text) === undefined ? undefined : 0) };
  }
  if (!hasSyntaxErrors) return undefined;
  if (resource !== undefined) return { reason: TERRAFORM, at: resource };
  const statement = TEMPLATE_STATEMENT.exec(text)?.index;
  return statement === undefined ? undefined : { reason: TEMPLATE, at: statement };
}
