import { DecompressionStream } from 'flate2-ts/web';
import { check, coreWork, TEXT } from './core.js';
import { streamWork } from './streams.js';

export default {
  async test() {
    const body = () => new Response(coreWork()).body;
    check(
      (await new Response(body().pipeThrough(new globalThis.DecompressionStream('gzip'))).text()) === TEXT,
      "workerd's gunzip",
    );
    check((await new Response(body().pipeThrough(new DecompressionStream('gzip'))).text()) === TEXT, 'our stream');
    await streamWork();
  },
};
