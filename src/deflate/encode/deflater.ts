import { Flush, Stop, type Transfer } from '../../io/codec.js';
import { Limit } from '../format.js';
import { separateArrays, type Slab } from '../slab.js';
import { active } from './active.js';
import { BitBuffer } from './blocks/bit-buffer.js';
import { BlockEncoder } from './blocks/block-encoder.js';
import { isWorthSplitting } from './entropy.js';
import { type Geometry, geometryOf, Size } from './geometry.js';
import { Method, type Settings } from './levels.js';
import { Codebook } from './loops/memory.js';
import { createTokenCodes } from './loops/token-encoder.js';
import { Parser } from './matches/parser.js';
import { Window } from './matches/window.js';
import { Tokens } from './tokens.js';

/**
 * Encodes a raw DEFLATE stream. Input gathers in the window, is parsed into tokens a step at a time, and is written a
 * block at a time. Nothing new is started while output waits, so at most one block and one marker ever do.
 */
export class Deflater {
  readonly geometry: Geometry;
  readonly window: Window;
  readonly tokens: Tokens;
  readonly parser: Parser;
  readonly codebook: Codebook;
  readonly tokenCodes: Int32Array;
  readonly writer: BitBuffer;
  /** The settings for input yet to come. Input already taken is finished under the old ones. */
  requested: Settings;

  private current: Settings;
  /** The strongest flush completed since the last input. Repeating it adds nothing. */
  private flushed: Flush = Flush.None;
  private readonly blocks: BlockEncoder;

  constructor(
    slab: Slab,
    windowSize: number,
    readonly memLevel: number,
    settings: Settings,
    /** False for one that lives in the caller's memory. */
    readonly mayAllocate: boolean,
  ) {
    this.geometry = geometryOf(memLevel);
    this.window = new Window(slab, windowSize, this.geometry);
    this.tokens = new Tokens(slab, this.geometry.maxTokens);
    this.parser = new Parser(this.window, this.tokens, this.geometry.stepLength);
    if (this.parser.lacksMemoryFor(settings)) this.parser.reserve(slab);
    this.codebook = new Codebook(slab);
    this.tokenCodes = createTokenCodes(slab);
    this.writer = new BitBuffer(slab, this.geometry.maxBlockBytes + Size.BlockHeaderBytes);
    this.blocks = new BlockEncoder(slab, this.writer);
    this.current = this.requested = settings;
  }

  reset(): void {
    this.current = this.requested;
    this.flushed = Flush.None;
    this.parser.restart(this.current);
    this.window.reset();
    this.tokens.reset();
    this.writer.reset();
  }

  configure(settings: Settings): void {
    if (this.parser.lacksMemoryFor(settings)) {
      if (!this.mayAllocate)
        throw new RangeError('levels above 9 need more memory: with an allocator, start at such a level');
      this.parser.reserve(separateArrays);
    }
    if (settings.level !== this.requested.level || settings.strategy !== this.requested.strategy)
      this.requested = settings;
  }

  weakenFlush(flush: Flush): void {
    if (this.flushed !== Flush.Finish) this.flushed = Math.min(this.flushed, flush);
  }

  /** How much of the input taken so far is not yet in a written block. */
  heldBytes(): number {
    return this.window.end - this.window.position + this.unwrittenBytes();
  }

  /** Adds bytes that matches may refer to but that are not encoded. Only between blocks. */
  addHistory(bytes: Uint8Array): void {
    const { window } = this;
    for (let rest = bytes.subarray(-window.size); rest.length; window.position = window.end) {
      rest = rest.subarray(window.append(rest, 0));
    }
  }

  run(io: Transfer, flush: Flush): Stop {
    const { window, geometry } = this;
    if (active.deflater !== this) active.deflater = this;
    while (this.writer.drain(io)) {
      if (this.flushed === Flush.Finish) return Stop.End;
      const unparsed = window.end - window.position;
      if (unparsed >= geometry.stepLength + Size.Lookahead) this.step();
      else if (this.current !== this.requested) {
        if (unparsed) this.step();
        else this.switchSettings();
      } else if (io.read < io.input.length) this.take(io);
      else if (flush <= this.flushed) return Stop.NeedInput;
      else if (unparsed) this.stepToFlush(flush);
      else this.flush(flush);
    }
    return Stop.NeedOutput;
  }

  private unwrittenBytes(): number {
    return this.tokens.blockBytes + this.tokens.recentBytes;
  }

  private take(io: Transfer): void {
    // A block that may yet be stored needs its input.
    const { blockBytes, recentBytes } = this.tokens;
    const keep = recentBytes + (blockBytes <= this.geometry.maxBlockBytes ? blockBytes : 0);
    io.read += this.window.append(io.input.subarray(io.read), keep);
    this.flushed = Flush.None;
  }

  private stepToFlush(flush: Flush): void {
    if (flush === Flush.Finish && !this.window.position) this.parser.expectShortStream(this.current);
    this.step();
  }

  /** Parses one step, or first writes the block if the step might not fit it. */
  private step(): void {
    const { window, tokens, geometry } = this;
    const room =
      this.current.method === Method.Store
        ? Math.min(geometry.maxBlockBytes, Limit.MaxStoredLength) - this.unwrittenBytes()
        : tokens.cells.length - tokens.end >= geometry.stepLength
          ? geometry.stepLength
          : 0;
    if (!room) return this.endBlock(false);

    const start = window.position;
    this.parser.parse(Math.min(start + Math.min(room, geometry.stepLength), window.end), this.current);
    tokens.recentBytes += window.position - start;
    if (tokens.end - tokens.blockEnd >= this.current.splitInterval || tokens.recentBytes >= geometry.strideLength) {
      this.judgeRecent();
    }
  }

  /** Adds the recent tokens to the block, or ends the block before them. */
  private judgeRecent(): void {
    const { tokens } = this;
    if (tokens.blockBytes && this.mayBeDynamic() && isWorthSplitting()) {
      const bits = this.blocks.plan(tokens, true);
      if (tokens.blockBytes >= Size.MinExpandingBlock || bits <= 8 * tokens.blockBytes) return this.writePlanned(false);
    }
    tokens.settle();
  }

  private mayBeDynamic(): boolean {
    return this.current.strategy !== 'fixed';
  }

  private endBlock(isLast: boolean): void {
    const { window, tokens, blocks } = this;
    tokens.settle();
    if (!tokens.blockBytes && !isLast) return;
    if (this.current.method === Method.Store) {
      blocks.writeStored(window.bytes, window.position - tokens.blockBytes, window.position, isLast);
      tokens.dropBlock();
    } else {
      blocks.plan(tokens, this.mayBeDynamic());
      this.writePlanned(isLast);
    }
  }

  private writePlanned(isLast: boolean): void {
    const { window, tokens } = this;
    this.blocks.write(tokens, window.bytes, window.position - tokens.recentBytes, isLast);
    tokens.dropBlock();
  }

  private switchSettings(): void {
    const { current, requested } = this;
    if (current.method !== requested.method || current.strategy !== requested.strategy) this.endBlock(false);
    this.current = requested;
    this.parser.restart(requested);
    this.window.rehash();
  }

  private flush(flush: Flush): void {
    this.endBlock(flush === Flush.Finish);
    if (flush === Flush.Finish) this.writer.align();
    else if (flush === Flush.Partial) this.blocks.writeEmptyFixed();
    else if (flush !== Flush.Block) this.blocks.writeStored(this.window.bytes, 0, 0, false);
    if (flush === Flush.Full) this.window.dropHistory();
    this.flushed = flush;
  }
}
