import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['checks/*.check.ts'],
    globalSetup: ['checks/pack.js'],
    fileParallelism: false,
    testTimeout: 240_000,
    hookTimeout: 480_000,
  },
});
