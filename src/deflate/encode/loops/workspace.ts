import { Tenancy } from '../../tenancy.js';
import { bindBlockWriter, type BlockWriter } from './block-writer.js';
import { bindLinker, type Linker } from './link.js';
import type { EncoderMemory } from './memory.js';
import { bindBucketParser, type BucketParser } from './parse-buckets.js';
import { bindFastParser, type FastParser } from './parse-fast.js';
import { bindLazyParser, type LazyParser } from './parse-lazy.js';
import { bindLiteralParser, type LiteralParser } from './parse-literals.js';

/**
 * The first parser to run is called this many times with nothing to do, so that V8 has recorded its types before its
 * loop grows hot. Other loops keep their calls short for that (see `Call`), which a deep search cannot.
 */
const REHEARSALS: number = 100;

/** An encoder's memory, with the hot loops bound to it. */
export class EncoderWorkspace extends Tenancy {
  readonly link: Linker;
  readonly parseLiterals: LiteralParser;
  readonly parseFast: FastParser;
  readonly parseBuckets: BucketParser;
  readonly parseLazy: LazyParser;
  readonly blocks: BlockWriter;
  rehearsalsLeft: number = REHEARSALS;

  constructor(readonly memory: EncoderMemory) {
    super();
    this.link = bindLinker(memory);
    this.parseLiterals = bindLiteralParser(memory);
    this.parseFast = bindFastParser(memory);
    this.parseBuckets = bindBucketParser(memory);
    this.parseLazy = bindLazyParser(memory);
    this.blocks = bindBlockWriter(memory);
  }
}
