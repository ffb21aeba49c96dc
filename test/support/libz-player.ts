import { spawn, spawnSync } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import * as z from '../../src/compat/zstream/index.js';
import { hex } from './data.js';

// A script is an input and a list of calls, each a function's name and its arguments without the stream. The calls that
// move data take two more arguments first: how much of the remaining input to offer, and how much room to give.

const SCRIPT = fileURLToPath(new URL('libz.py', import.meta.url));
export const hasLibz = spawnSync('python3', [SCRIPT], { input: '' }).status === 0;
export const toHex = (bytes) => Buffer.from(bytes).toString('hex');

export function startLibz() {
  const python = spawn('python3', [SCRIPT], { stdio: ['pipe', 'pipe', 'inherit'] });
  const answers = createInterface({ input: python.stdout })[Symbol.asyncIterator]();
  return {
    async play(input, calls) {
      python.stdin.write(`${JSON.stringify({ input: toHex(input), calls })}\n`);
      return JSON.parse((await answers.next()).value);
    },
    stop: () => void python.stdin.end(),
  };
}

export class Player {
  stream = new z.ZStream();
  position = 0;
  header = null;

  constructor(input) {
    this.input = input;
  }

  withBuffers(name, availIn, availOut, ...args) {
    const { stream, input, position } = this;
    Object.assign(stream, { input, next_in: position, avail_in: Math.min(availIn, input.length - position) });
    Object.assign(stream, { output: new Uint8Array(availOut), next_out: 0, avail_out: availOut });
    const status = z[name](stream, ...args);
    this.position = stream.next_in;
    this.output = stream.output.subarray(0, stream.next_out);
    return status;
  }

  call(name, ...args) {
    const { stream } = this;
    if (['inflate', 'inflateSync', 'deflate', 'deflateParams'].includes(name)) return this.withBuffers(name, ...args);
    if (name.endsWith('SetDictionary')) return z[name](stream, hex(args[0]));
    if (name.endsWith('GetDictionary')) {
      const [room, length] = [new Uint8Array(32768), { value: 0 }];
      return [z[name](stream, room, length), toHex(room.subarray(0, length.value))];
    }
    if (name.endsWith('Copy')) {
      const twin = new z.ZStream();
      const status = z[name](twin, stream);
      if (status === z.Z_OK) {
        // Using the original would spoil the copy if they shared anything.
        z[name.replace('Copy', 'Reset')](stream);
        this.stream = twin;
      }
      return status;
    }
    if (name === 'inflateGetHeader') {
      const [extra, fileName, comment] = [0, 1, 2].map(() => new Uint8Array(args[0]));
      const sizes = { extra_max: args[0], name_max: args[0], comm_max: args[0] };
      this.header = Object.assign(new z.GZheader(), { extra, name: fileName, comment }, sizes);
      return z.inflateGetHeader(stream, this.header);
    }
    return z[name](stream, ...args);
  }

  describeHeader() {
    const head = this.header;
    if (head?.done !== 1) return head && head.done;
    const fields = [head.extra, head.name, head.comment].map((field) => field && toHex(field));
    return [head.text, head.time, head.xflags, head.os, head.extra_len, head.hcrc, ...fields];
  }

  step(call) {
    this.output = [];
    const result = this.call(...call);
    const { total_in, total_out, adler, data_type, msg } = this.stream;
    const { position } = this;
    return {
      result,
      position,
      output: toHex(this.output),
      total_in,
      total_out,
      adler,
      data_type,
      msg,
      header: this.describeHeader(),
    };
  }
}
