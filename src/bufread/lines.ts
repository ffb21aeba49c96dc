import { checkObject } from '../io/arguments.js';
import { BufReader } from '../io/buf-reader.js';
import { lifetimeOf, PerStream } from '../io/lifetime.js';
import { concatenate } from '../io/memory.js';
import { type Charset, charsetOf, decodeText, type TextOptions } from '../frame/text.js';
import { type BufRead, hasMethod, peek, type Read } from '../io/traits.js';

/** Without an `encoding`, `lines` reads UTF-16 if a byte-order mark says so, else UTF-8. */
export type LinesOptions = TextOptions;

const LINE_FEED: number = 0x0a;

/**
 * The lines of a text, without their LF or CR LF and without a leading byte-order mark. It consumes no further than the
 * line that it returns, and `next()` can be repeated after the source throws.
 */
export function lines(source: BufRead | Read, options: LinesOptions = {}): IterableIterator<string> {
  const charset = charsetOf(checkObject(options, 'options'));
  const isEncodingKnown = options.encoding !== undefined;
  const buffered = hasMethod(source, 'fillBuf') ? (source as BufRead) : new BufReader(source as Read);
  const splitter = new PerStream(
    () => lifetimeOf(buffered, 'read'),
    () => new LineSplitter(buffered, charset, isEncodingKnown),
  );
  const iterator: IterableIterator<string> = { next: () => splitter.current.next(), [Symbol.iterator]: () => iterator };
  return iterator;
}

class LineSplitter {
  /** The current line so far, copied out of the source's buffer. */
  private pieces: Uint8Array[] = [];
  private length: number = 0;
  /** The current line's last two bytes, with the later one in the low eight bits. */
  private lastTwo: number = 0;
  private lineCount: number = 0;
  private offset: number = 0;

  constructor(
    private readonly source: BufRead,
    private charset: Charset,
    private isEncodingKnown: boolean,
  ) {}

  next(): IteratorResult<string, undefined> {
    for (;;) {
      const available = peek(this.source);
      if (!available.length && !this.length) return { done: true, value: undefined };
      const piece = available.subarray(0, this.nextCut(available));
      this.length += piece.length;
      for (let at = Math.max(piece.length - 2, 0); at < piece.length; at++) {
        this.lastTwo = ((this.lastTwo << 8) | piece[at]) & 0xffff;
      }
      if (!this.isEncodingKnown && (this.length === 2 || this.lastTwo === LINE_FEED)) this.detectEncoding();
      if (available.length && !this.isAtLineEnd()) {
        this.pieces.push(piece.slice());
        this.source.consume(piece.length);
        continue;
      }
      try {
        const line = this.decode(this.pieces.length ? concatenate([...this.pieces, piece]) : piece);
        if (line || available.length) return { done: false, value: line };
      } finally {
        this.offset += this.length;
        this.pieces = [];
        this.length = this.lastTwo = 0;
        this.source.consume(piece.length);
      }
    }
  }

  /** How many of the available bytes to take before looking again for the end of the line. */
  private nextCut(available: Uint8Array): number {
    const awaitsHighByte = (this.lastTwo & 0xff) === LINE_FEED && this.charset.encoding === 'utf-16le';
    return !this.isEncodingKnown || awaitsHighByte ? 1 : available.indexOf(LINE_FEED) + 1 || available.length;
  }

  private detectEncoding(): void {
    const encoding = this.lastTwo === 0xfffe ? 'utf-16le' : this.lastTwo === 0xfeff ? 'utf-16be' : 'utf-8';
    this.charset = charsetOf({ encoding, lossy: !this.charset.fatal });
    this.isEncodingKnown = true;
  }

  private isAtLineEnd(): boolean {
    const { encoding } = this.charset;
    if (!encoding.startsWith('utf-16')) return (this.lastTwo & 0xff) === LINE_FEED;
    return this.length % 2 === 0 && this.lastTwo === (encoding === 'utf-16le' ? LINE_FEED << 8 : LINE_FEED);
  }

  private decode(bytes: Uint8Array): string {
    const text = decodeText(this.charset, bytes, `line ${++this.lineCount}`, this.offset);
    return text.slice(0, text.endsWith('\r\n') ? -2 : text.endsWith('\n') ? -1 : undefined);
  }
}
