/* global expect, jest, test */
import { once } from 'node:events';
import { gunzipSync } from 'node:zlib';
import { createGzip } from 'flate2-ts/node';
import { coreWork, TEXT } from './core.js';
import { streamWork } from './streams.js';

test.each(['real', 'fake', 'legacy fake', 'real again'])(
  'with %s timers',
  async (kind) => {
    if (kind.includes('fake')) jest.useFakeTimers({ legacyFakeTimers: kind !== 'fake' });
    else jest.useRealTimers();
    expect(gunzipSync(coreWork()).toString()).toBe(TEXT);
    await streamWork();
    const chunks = [];
    await once(
      createGzip()
        .on('data', (chunk) => chunks.push(chunk))
        .end(TEXT),
      'end',
    );
    expect(gunzipSync(Buffer.concat(chunks)).toString()).toBe(TEXT);
  },
  60_000,
);
