import { expect, it } from 'vitest';
import { setUp } from '../support/cli.js';

it('the sandbox command names a port that is taken, or that cannot be', async () => {
  const { repo, sandbox } = await setUp();
  for (const port of [new URL(sandbox.url).port, '70000'])
    expect(await repo.run(`sandbox --port ${port}`)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(`Cannot listen on port ${port}.`),
    });
});
