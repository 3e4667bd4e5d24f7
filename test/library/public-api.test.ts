import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { expect, it } from 'vitest';
import { Repo, ROOT } from '../support/cli.js';

// Programs rely on all that the record holds. After an addition: npx vitest run test/library/public-api -u
it('the public library is as its record says', async () => {
  const scratch = new Repo();
  const mainEntryPointFilePath = join(ROOT, 'dist/types/index.d.ts');
  const silent = { default: { logLevel: 'none' } };
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: join(ROOT, 'package.json'),
    configObjectFullPath: undefined,
    configObject: {
      projectFolder: ROOT,
      mainEntryPointFilePath,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { files: [mainEntryPointFilePath], compilerOptions: { module: 'nodenext' } } },
      apiReport: {
        enabled: true,
        includeForgottenExports: true,
        reportFileName: 'grafsync',
        reportFolder: scratch.dir,
        reportTempFolder: scratch.dir,
      },
      messages: { compilerMessageReporting: silent, extractorMessageReporting: silent, tsdocMessageReporting: silent },
    },
  });
  Extractor.invoke(config, { localBuild: true, messageCallback: (message) => (message.handled = true) });

  const [, declarations] = /^```ts\n\n([^]*)^```$/m.exec(readFileSync(join(scratch.dir, 'grafsync.api.md'), 'utf8'));
  const record = declarations.replace(/ \(undocumented\)| @public/g, '').replace(/^ *\/\/\n/gm, '');
  await expect(record).toMatchFileSnapshot('public-api.txt');
});
