import { withProgress } from '../../stream/progress.js';
import { StageStream } from '../../stream/web/stage-stream.js';
import { ParallelEncoder, type ParallelGzipOptions } from './parallel.js';
import type { Pool } from '../pool/pool.js';

/** `ParallelGzipStream`, but for its pool. */
export abstract class PooledGzipStream extends StageStream {
  /** @internal */
  constructor(pool: Pool, options?: ParallelGzipOptions) {
    super(withProgress(new ParallelEncoder(pool, 'gzip', options), options), options?.signal);
  }
}
