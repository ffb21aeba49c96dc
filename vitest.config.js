import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Node cannot run TypeScript in a worker, so the source under test starts the built workers.
  resolve: { alias: { './locations.js': new URL('test/support/built-locations.ts', import.meta.url).pathname } },
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    maxWorkers: 2,
    testTimeout: 60_000,
    coverage: { include: ['src/**/*.ts'], reporter: ['text', 'html'], thresholds: { branches: 95 } },
  },
});
