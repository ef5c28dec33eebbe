import { join } from 'node:path';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/{unit,messaging,integration,infra,simulation,formats,docs}/**/*.test.ts'],
    alias: [
      {
        find: /^.*\/shared\/(hops|store\/(access-tokens|tickets|users|watched))\.ts$/,
        replacement: join(import.meta.dirname, 'test/support/released-modules.ts'),
      },
    ],
    globalSetup: 'test/support/global-setup.ts',
    // Most tests wait for emulators or processes, so there is a worker for every core.
    maxWorkers: '100%',
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { requireAssertions: true, poll: { timeout: 30_000, interval: 50 } },
    env: {
      AWS_ACCESS_KEY_ID: 'test',
      AWS_SECRET_ACCESS_KEY: 'test',
      AWS_EC2_METADATA_DISABLED: 'true',
      CDK_DISABLE_CLI_TELEMETRY: 'true',
    },
  },
});
