import { Level } from '../deflate/encode/levels.js';
import { type Bytes, checkIntact, type OwnedBytes, toBytes } from '../io/arguments.js';
import { type Codec, Flush, NO_BYTES, Stop, transfer } from '../io/codec.js';
import { BUFFER_SIZE } from '../io/traits.js';
import { isTurnOver, nextTurn } from './event-loop.js';

export type Chunks = AsyncGenerator<OwnedBytes, void, undefined>;

/** A transformation of a byte stream. It works only as its output is asked for, and the caller owns each chunk. */
export interface Stage {
  process(input: Uint8Array, flush: Flush): Chunks;
  /** Called when the stream is given up before its end. */
  cancel?(): void;
}

/** How much input a codec gets between looks at the clock: a few milliseconds' worth at its slowest. */
const enum Slice {
  Decoding = 1 << 16,
  Encoding = 1 << 14,
  Densest = 1 << 12,
}

/**
 * All streams of a thread write their output here, and copy it out before they wait. A buffer for each stream would
 * take more memory than all the rest of an idle stream.
 */
let scratch: Uint8Array | undefined;

/** Runs a codec in slices, and lets the event loop turn between them. Web and Node streams are both built on this. */
export class CodecStage implements Stage {
  private isCancelled: boolean = false;

  constructor(
    private readonly codec: Codec,
    private readonly maxChunkLength: number = BUFFER_SIZE,
  ) {}

  get totalIn(): number {
    return this.codec.totalIn;
  }

  async *process(input: Uint8Array, flush: Flush): Chunks {
    const { codec } = this;
    const io = transfer(NO_BYTES, (scratch ??= new Uint8Array(BUFFER_SIZE)).subarray(0, this.maxChunkLength));
    const { length } = input;
    for (let taken = 0, isDone = false; !isDone; taken += io.read) {
      if (!io.written && isTurnOver()) await nextTurn();
      if (this.isCancelled) return;
      const sliceEnd = taken + this.sliceLength();
      io.input = checkIntact(input, length).subarray(taken, sliceEnd);
      io.read = 0;
      let stop: Stop | undefined;
      try {
        stop = codec.run(io, sliceEnd >= length ? flush : Flush.None);
        isDone = stop === Stop.End || stop === Stop.Paused || (stop === Stop.NeedInput && sliceEnd >= length);
      } finally {
        // Also after a data error: bytes decoded before it come first.
        if (io.written && (isDone || stop !== Stop.NeedInput || isTurnOver())) {
          yield new Uint8Array(io.output.subarray(0, io.written));
          io.written = 0;
        }
      }
    }
  }

  cancel(): void {
    this.isCancelled = true;
    this.codec.release();
  }

  private sliceLength(): number {
    const level = this.codec.settings?.level;
    return level === undefined ? Slice.Decoding : level >= Level.Best ? Slice.Densest : Slice.Encoding;
  }
}

/** Any iterable of bytes, a `ReadableStream` of them, or the bytes themselves. */
export type ByteSource = AsyncIterable<Bytes> | Iterable<Bytes> | ReadableStream<Bytes> | Bytes;

/** Runs all of `source` through `stage`. Leaving early, or an error, releases the source. */
export function runStage(stage: Stage, source: ByteSource): Chunks {
  return runOver(stage, iterate(source));
}

async function* runOver(stage: Stage, chunks: AsyncIterable<Bytes> | Iterable<Bytes>): Chunks {
  try {
    for await (const chunk of chunks) yield* stage.process(toBytes(chunk, 'a chunk'), Flush.None);
    yield* stage.process(NO_BYTES, Flush.Finish);
  } finally {
    stage.cancel?.();
  }
}

function iterate(source: ByteSource): AsyncIterable<Bytes> | Iterable<Bytes> {
  if ('byteLength' in source) return [toBytes(source, 'source')];
  return 'getReader' in source ? readAll(source) : source;
}

/** Not every browser can iterate a `ReadableStream`. */
async function* readAll(stream: ReadableStream<Bytes>): AsyncGenerator<Bytes, void, undefined> {
  const reader = stream.getReader();
  try {
    for (let next; !(next = await reader.read()).done;) yield next.value;
  } finally {
    await reader.cancel().finally((): void => reader.releaseLock());
  }
}
