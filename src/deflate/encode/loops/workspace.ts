import { Tenancy } from '../../tenancy.js';
import { bindBlockWriter, type BlockWriter } from './block-writer.js';
import { bindLinker, type Linker } from './link.js';
import type { EncoderMemory } from './memory.js';
import { bindBucketParser, type BucketParser } from './parse-buckets.js';
import { bindFastParser, type FastParser } from './parse-fast.js';
import { bindLazyParser, type LazyParser } from './parse-lazy.js';
import { bindLiteralParser, type LiteralParser } from './parse-literals.js';

/** A deep search cannot be made short, so it is first called this often with nothing to do. */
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
