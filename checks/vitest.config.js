import { defineConfig } from 'vitest/config';

export default defineConfig({ test: { include: ['checks/*.check.ts'], testTimeout: 240_000, hookTimeout: 480_000 } });
