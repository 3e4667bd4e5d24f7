import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    testTimeout: 120_000,
    // Most tests wait on a child process, so even two cores can keep several busy.
    maxWorkers: Math.max(3, availableParallelism() - 1),
    hookTimeout: 60_000,
    // The AWS SDK must never find real credentials or a real endpoint from a test.
    env: {
      AWS_EC2_METADATA_DISABLED: 'true',
      AWS_ACCESS_KEY_ID: 'AKIADUMMYDUMMYDUMMY0',
      AWS_SECRET_ACCESS_KEY: 'dummy-secret-access-key',
      AWS_ENDPOINT_URL: 'http://127.0.0.1:9',
      AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
    },
  },
});
