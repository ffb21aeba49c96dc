// Asynchronous work, for hosts that may lack timers, channels or workers.
import { gunzip } from 'flate2-ts';
import { decompressAsync, gzipParallel } from 'flate2-ts/thread';
import { compressChunks, decompressChunks } from 'flate2-ts/web';
import { check, TEXT } from './core.js';

export async function streamWork() {
  const text = TEXT.repeat(9);
  const packed = await gzipParallel(text);
  check((await decompressAsync(packed, { encoding: 'utf-8' })) === text, 'the pool');
  const plain = gunzip(packed);
  let at = 0;
  for await (const chunk of decompressChunks(compressChunks(plain)))
    check(
      chunk.every((byte) => byte === plain[at++]),
      'chunks',
    );
  check(at === plain.length, 'the length');
}
