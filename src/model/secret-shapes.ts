// Values that are secrets by their own form, under whatever key they stand.
const KEY_LABEL = '[A-Z0-9 ]{0,32}PRIVATE KEY(?: BLOCK)?-----';

const SHAPES = new RegExp(
  [
    // One that was cut short runs to the end of the text, or of the JSON string that holds it.
    String.raw`-----BEGIN ${KEY_LABEL}(?:[^"]*?-----END ${KEY_LABEL}|[^"]+)`,
    // A JSON Web Token, and Grafana's old API key.
    String.raw`(?<![\w-])eyJ(?:[\w-]{8,}\.[\w-]{2,}\.[\w.-]*|rIjoi[\w+/]{16,}=*)`,
    // Grafana, Grafana Cloud, GitHub, GitLab, Slack and Vault.
    String.raw`glsa_\w{8,}|glc_eyJ[\w+/]{8,}=*|\bgh[pousr]_[A-Za-z\d]{30,}|github_pat_\w{30,}`,
    String.raw`\b(?:glpat-|xox[abeprs]-\d|hv[sb]\.(?=[\w-]{24}))[\w-]{16,}`,
    // After `Bearer`, a word of a sentence is no token.
    String.raw`\b(?<bearer>[Bb]earer {1,8})(?=eyJ|(?=[\w.~+/-]{16})[\w.~+/-]{0,64}\d)[\w.~+/-]+=*`,
    String.raw`\b(?<basic>[Bb]asic {1,8})[A-Za-z\d+/]{8,}=*`,
  ].join('|'),
  'g',
);
/** One of these is in every match, and most values are spared the search. */
const HINT = /PRIVATE KEY|eyJ|gl(?:sa_|pat-)|gh[pousr]_|github_pat_|xox|hv[sb]\.|earer |asic /;

export function replaceSecretShapes(text: string, replace: (secret: string) => string): string {
  if (!HINT.test(text)) return text;
  return text.replace(SHAPES, (whole, bearer?: string, basic?: string) => {
    const scheme = bearer ?? basic ?? '';
    const secret = whole.slice(scheme.length);
    return basic && !isUserAndPassword(secret) ? whole : scheme + replace(secret);
  });
}

function isUserAndPassword(base64: string): boolean {
  return /^[ -9;-~]*:[ -~]*$/.test(Buffer.from(base64, 'base64').toString('latin1'));
}
