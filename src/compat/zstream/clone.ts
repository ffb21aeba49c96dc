type Fields = Record<string, unknown>;

/**
 * Makes `target` an independent twin of `source`, which was constructed in the same way. This relies on how the engine
 * is written: all that changes lies in fields, typed arrays, lists and class instances, while plain objects never
 * change. What both already share stays shared, and neither may have state in a shared workspace.
 */
export function copyState<T extends object>(target: T, source: T, twins: Map<unknown, unknown> = new Map()): T {
  twins.set(source, target);
  for (const [key, value] of Object.entries(source))
    (target as Fields)[key] = twinOf(value, (target as Fields)[key], twins);
  return target;
}

/** `existing` is what the target has in the same place. */
function twinOf(value: unknown, existing: unknown, twins: Map<unknown, unknown>): unknown {
  // These are bound to the target's own memory.
  if (typeof value === 'function' || value instanceof DataView) return existing;
  if (typeof value !== 'object' || value === null || value === existing) return value;
  if (value.constructor === Object || value instanceof Error) return value;
  if (twins.has(value)) return twins.get(value);
  if (Array.isArray(value)) return value.slice();
  if (!ArrayBuffer.isView(value)) {
    return copyState(existing ?? (Object.create(Object.getPrototypeOf(value) as object) as object), value, twins);
  }
  const [from, to] = [value as Uint8Array, existing as Uint8Array | undefined];
  if (to?.length !== from.length) return from.slice();
  to.set(from);
  return to;
}
