import { randomBytes } from 'node:crypto';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';

/**
 * A copy of examples/ to run and edit. Its workspaces are the given sandboxes, by name, in place of AMG, and `env` has
 * every variable that it reads. Nothing is inherited that could point it at a real workspace.
 */
export function copyExamples(sandboxes) {
  const cwd = mkdtempSync(join(tmpdir(), 'grafsync-examples-'));
  process.on('exit', () => rmSync(cwd, { recursive: true, force: true }));
  cpSync(new URL('../examples', import.meta.url), cwd, { recursive: true });
  const edit = (file, change) => writeFileSync(join(cwd, file), change(readFileSync(join(cwd, file), 'utf8')));

  const env = { GRAFSYNC_FINGERPRINT_KEY: randomBytes(32).toString('hex') };
  edit('grafsync.yaml', (text) => {
    const config = parse(text);
    for (const [name, { url, token }] of Object.entries(sandboxes)) {
      const { vars, after } = config.workspaces[name];
      config.workspaces[name] = { url, token: `\${TOKEN_${name}}`, vars, after };
      env[`TOKEN_${name}`] = token;
      env[`ORDERS_PASSWORD_${name}`] = randomBytes(12).toString('hex');
    }
    return stringify(config);
  });
  return { cwd, env, edit };
}
