import { concat } from './data.js';

export const piecesOf = (bytes, size) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );

/** All that an async iterable gives, and its error if it ends in one. */
export async function drain(iterable) {
  const chunks = [];
  try {
    for await (const chunk of iterable) chunks.push(chunk);
    return { output: concat(...chunks) };
  } catch (error) {
    return { output: concat(...chunks), error };
  }
}

export const rejectionOf = (promise) =>
  promise.then(
    () => undefined,
    (error) => error,
  );
