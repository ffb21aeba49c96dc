import type { OpenMessage } from '../protocol.js';

/** The modules that were bundled into a worker, by the names that tasks give as their `module`. */
export type TaskModules = Map<string, object>;

/** The name of the module behind `gunzipFile` and `gzipFile`. */
export const FILE_TASKS: string = 'flate2-ts:files';

/** Calls a task's function, and resolves to its source or sink. */
export async function openTask({ module, location, name, args }: OpenMessage, modules: TaskModules): Promise<unknown> {
  const exported = (modules.get(module) ??
    (await import(/* @vite-ignore */ /* webpackIgnore: true */ location))) as Record<string, unknown>;
  // Node cannot always see the names that a CommonJS module exports.
  const open = exported[name] ?? (exported.default as Record<string, unknown> | undefined)?.[name];
  if (typeof open !== 'function') throw new TypeError(`${module} exports no function named ${JSON.stringify(name)}`);
  return await (open as (...args: unknown[]) => unknown)(...args);
}
