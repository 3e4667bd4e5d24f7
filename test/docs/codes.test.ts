import { expect, it } from 'vitest';
import { CODES } from '../../src/model/codes.js';

const HEAD = `# Codes

<!-- Made from src/model/codes.ts by "npx vitest run test/docs/codes -u". -->

Every diagnostic has a severity, a stable code and a message that says the way out. An error exits 1, a warning does so
under \`--strict\`, and a notice never does. These pages have examples:
[warnings about settings](files.md#warnings), [references](references.md#codes), [blocked plans](plans.md#blocked-plans)
and [delete guards](safety.md#deletes).
`;

it('docs/codes.md has every code of the table', async () => {
  const sections = Object.entries(CODES).map(([topic, codes]) => {
    const rows = Object.entries(codes).map(([code, meaning]) => `| \`${code}\` | ${meaning} |\n`);
    return `\n## ${topic}\n\n| Code | Meaning |\n|---|---|\n${rows.join('')}`;
  });
  await expect(HEAD + sections.join('')).toMatchFileSnapshot('../../docs/codes.md');
});
