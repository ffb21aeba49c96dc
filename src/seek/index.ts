export type { ProgressReport } from '../stream/progress.js';
export { BgzipStream } from './bgzf/stream.js';
export { bgzip, type BgzipOptions } from './bgzf/write.js';
export { type GzFile, openGzip, type OpenOptions } from './file.js';
export { buildIndex, type IndexOptions } from './indexes/build.js';
export { GzIndex } from './indexes/gz-index.js';
export type { RandomSource, SeekSource } from './source.js';
export type { Span } from './span.js';
