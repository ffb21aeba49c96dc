import { StageStream } from '../web/stage-stream.js';
import { ParallelGzip, type ParallelGzipOptions } from './parallel.js';
import type { Pool } from './pool.js';

/** `ParallelGzipStream`, but for its pool. */
export abstract class PooledGzipStream extends StageStream {
  /** @internal */
  constructor(pool: Pool, options?: ParallelGzipOptions) {
    super(new ParallelGzip(pool, options), options?.signal);
  }
}
