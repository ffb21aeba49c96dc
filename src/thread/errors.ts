import { FlateError } from '../io/error.js';
import { WouldBlockError } from '../io/traits.js';

/** Cloning an error keeps neither its class nor its `code`, so errors cross threads taken apart. */
export type PackedError = { thrown: unknown } | { className: string; fields: Record<string, unknown> };

/** Most specific first. */
const CLASSES: Readonly<Record<string, new (...args: never[]) => Error>> = {
  FlateError,
  WouldBlockError,
  TypeError,
  RangeError,
  SyntaxError,
  ReferenceError,
  Error,
};

function isCloneable(value: unknown): boolean {
  try {
    // Not every host has `structuredClone`, and a message must survive there too.
    if (!ArrayBuffer.isView(value) && typeof value !== 'string' && typeof value !== 'number') structuredClone(value);
    return true;
  } catch {
    return false;
  }
}

export function packError(error: unknown): PackedError {
  const className = Object.keys(CLASSES).find((name) => error instanceof CLASSES[name]);
  if (!className) return { thrown: isCloneable(error) ? error : String(error) };
  const fields: Record<string, unknown> = {};
  for (const key of ['name', 'message', 'stack', 'code', 'cause', ...Object.keys(error as Error)]) {
    const value = (error as Record<string, unknown>)[key];
    if (value !== undefined && isCloneable(value)) fields[key] = value;
  }
  return { className, fields };
}

export function unpackError(packed: PackedError): unknown {
  return 'thrown' in packed ? packed.thrown : Object.assign(new CLASSES[packed.className](), packed.fields);
}
