import { syncBuiltinESMExports } from 'node:module';
import { onTestFinished } from 'vitest';

/** For the length of the test, a function of one of Node's modules is `replacement(original, ...args)`. */
export function intercept(module, name, replacement) {
  const original = module[name];
  module[name] = (...args) => replacement(original, ...args);
  syncBuiltinESMExports();
  onTestFinished(() => {
    module[name] = original;
    syncBuiltinESMExports();
  });
}

/** Runs `action` just before the function's first call, as another program might. */
export function beforeFirst(module, name, action) {
  let isDone = false;
  intercept(module, name, (original, ...args) => {
    if (!isDone) {
      isDone = true;
      action(...args);
    }
    return original(...args);
  });
}
