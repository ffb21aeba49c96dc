import type { Chunk, Data } from '../pako/data.js';
import type { PakoStream } from '../pako/stream.js';

/** Runs all of `data` through `stream`. pako 1 throws the bare message, and its callers compare and search that. */
export function resultOf(stream: PakoStream, data: Data): Chunk {
  stream.push(data, true);
  if (stream.err) throw stream.msg;
  return stream.result;
}
