import { defineConfig } from 'vitest/config';
import quick from '../vitest.config.ts';

/** For the tests that need more than Node: the registries, Python or a browser. */
export default defineConfig({
  test: {
    ...quick.test,
    include: ['test/{deploy,package,browser}/**/*.test.ts'],
    globalSetup: [],
    fileParallelism: false,
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});
