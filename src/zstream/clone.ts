/**
 * Makes `target` an independent twin of `source`, which was constructed in the same way. This relies on how the engine
 * is written: all that changes lies in fields, typed arrays, lists and class instances, while plain objects never
 * change.
 */
export function copyState<T extends object>(target: T, source: T, twins: Map<unknown, object> = new Map()): T {
  twins.set(source, target);
  const to = target as Record<string, unknown>;
  const fields = Object.entries(source) as [string, unknown][];
  // Parts first, so that a field which only points at one of them finds its twin.
  for (const [key, value] of fields) {
    if (isInstance(value) && to[key] && to[key] !== value && !twins.has(value))
      copyState(to[key] as object, value, twins);
  }
  for (const [key, value] of fields) {
    if (value instanceof DataView) continue;
    if (ArrayBuffer.isView(value) && to[key]) (to[key] as Uint8Array).set(value as Uint8Array);
    else to[key] = twins.get(value) ?? (Array.isArray(value) ? value.slice() : value);
  }
  return target;
}

function isInstance(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  return value.constructor !== Object && !Array.isArray(value) && !ArrayBuffer.isView(value);
}
