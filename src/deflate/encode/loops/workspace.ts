import { Tenancy } from '../../tenancy.js';
import { bindHuffmanBuilder, type HuffmanBuilder } from './huffman.js';
import { bindLinker, type Linker } from './link.js';
import type { EncoderMemory } from './memory.js';
import { bindBucketParser, type BucketParser } from './parse-buckets.js';
import { bindFastParser, type FastParser } from './parse-fast.js';
import { bindLazyParser, type LazyParser } from './parse-lazy.js';
import { bindLiteralParser, type LiteralParser } from './parse-literals.js';
import { bindTokenEncoder, type TokenEncoder } from './token-encoder.js';

/**
 * V8 records types only after a function has run for a while. If its loop grows hot within the first call, the lines
 * ahead of the loop have no record, and the function can be left for good in code that lacks the constants. So calls
 * are short.
 */
export const ROUNDS_PER_CALL: number = 1024;

/** A deep search cannot be made short, so it is first called this often with nothing to do. */
const REHEARSALS: number = 100;

/** An encoder's memory, with the hot loops bound to it. */
export class EncoderWorkspace extends Tenancy {
  readonly link: Linker;
  readonly parseLiterals: LiteralParser;
  readonly parseFast: FastParser;
  readonly parseBuckets: BucketParser;
  readonly parseLazy: LazyParser;
  readonly huffman: HuffmanBuilder;
  readonly encodeTokens: TokenEncoder;
  rehearsalsLeft: number = REHEARSALS;

  constructor(readonly memory: EncoderMemory) {
    super();
    this.link = bindLinker(memory);
    this.parseLiterals = bindLiteralParser(memory);
    this.parseFast = bindFastParser(memory);
    this.parseBuckets = bindBucketParser(memory);
    this.parseLazy = bindLazyParser(memory);
    this.huffman = bindHuffmanBuilder(memory.codebook);
    this.encodeTokens = bindTokenEncoder(memory);
  }
}
