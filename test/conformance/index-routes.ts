import { buildIndex, GzIndex } from '../../src/seek/index.js';
import {
  INDEX_CROSSES_PADDING,
  INDEX_MUST_FIT,
  INDEX_SETS_THE_END,
  NO_CHECKSUMS,
  ONLY_BLOCKS,
  SPANS_NOT_TRAILERS,
} from './differences.js';
import { bgzipIndexOf, remembered } from './samples.js';

/** Our index of a file, with a span for each third of a sample. It covers as much of the file as can be decoded. */
const ourIndexOf = remembered(async (file, { data }) => {
  const spacing = data.length / 4;
  const index = await buildIndex(file, { spacing }).catch(() => buildIndex(file, { spacing, trailing: 'ignore' }));
  return Buffer.from(index.toBytes());
});

/** gztool's index is ours without the section of checksums. */
const gztoolIndexOf = (file, sample) =>
  ourIndexOf(file, sample).then((ours) => ours.subarray(0, ours.lastIndexOf('flate2ck')));

/**
 * The routes through a call that takes an index. `misfits` are the ways in which the index may fail to fit its file, and
 * `blindSpots` are what a read that goes by it cannot see.
 */
// prettier-ignore
export const INDEX_ROUTES = [
  { route: 'plain',          format: 'gzip',                         misfits: [],                            blindSpots: [] },
  { route: 'BGZF',           format: 'bgzf',                         misfits: [],                            blindSpots: [] },
  { route: 'our index',      format: 'gzip', indexOf: ourIndexOf,    misfits: [INDEX_MUST_FIT],              blindSpots: [SPANS_NOT_TRAILERS, INDEX_SETS_THE_END] },
  { route: "gztool's index", format: 'gzip', indexOf: gztoolIndexOf, misfits: [INDEX_MUST_FIT],              blindSpots: [NO_CHECKSUMS, INDEX_CROSSES_PADDING] },
  { route: "bgzip's index",  format: 'bgzf', indexOf: bgzipIndexOf,  misfits: [INDEX_MUST_FIT, ONLY_BLOCKS], blindSpots: [] },
];

export const withIndex = (options, index) => (index ? { ...options, index: GzIndex.from(index) } : options);
