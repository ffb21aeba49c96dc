/**
 * Makes `target` an independent twin of `source`, which was constructed in the same way. This relies on how the engine is
 * written: all that changes lies in fields, typed arrays, lists and class instances, while plain objects never change.
 */
export function copyState<T extends object>(target: T, source: T, twins: Map<unknown, object> = new Map()): T {
  twins.set(source, target);
  const to = target as Record<string, unknown>;
  for (const [key, value] of Object.entries(source) as [string, unknown][]) {
    if (twins.has(value)) to[key] = twins.get(value);
    else if (value instanceof DataView) continue;
    else if (ArrayBuffer.isView(value) && to[key]) (to[key] as Uint8Array).set(value as Uint8Array);
    else if (Array.isArray(value)) to[key] = value.slice();
    else if (isInstance(value) && to[key]) copyState(to[key] as object, value, twins);
    else to[key] = value;
  }
  return target;
}

function isInstance(value: unknown): value is object {
  return typeof value === 'object' && value !== null && value.constructor !== Object;
}
