import { fstatSync, read, writeSync } from 'node:fs';
import { promisify } from 'node:util';
import { hasCode, type RandomSource } from '../io/traits.js';
import { backOff } from '../stream/event-loop.js';

// Node's own standard streams will not do: stdin is empty for kinds of descriptor that it does not know, such as a
// disk, and stdout overlooks a short write to a file.

const enum Transfer {
  Read = 1 << 18,
  /** A packet socket drops what does not fit one read. No kernel sends a packet as long as this. */
  SocketRead = 1 << 24,
  /** And it refuses a write that does not fit one packet. */
  Write = 1 << 16,
}

export const STDOUT: string = 'stdout';

/** A failure on the output's side, so that the message does not blame the input. */
export class OutputError extends Error {
  constructor(
    readonly path: string,
    override readonly cause: unknown,
  ) {
    super(path);
  }
}

/** The descriptor may be non-blocking, as when another program shares it. */
async function patiently(call: () => number | Promise<number>): Promise<number> {
  for (let attempts = 0; ; attempts++) {
    try {
      return await call();
    } catch (error) {
      if (!hasCode(error, 'EAGAIN')) throw error;
      await backOff(attempts);
    }
  }
}

export async function writeFully(fd: number, bytes: Uint8Array, name: string): Promise<void> {
  try {
    for (let written = 0; written < bytes.length;) {
      written += await patiently(() => writeSync(fd, bytes, written, Math.min(bytes.length - written, Transfer.Write)));
    }
  } catch (error) {
    throw new OutputError(name, error);
  }
}

/** No read is under way between chunks, so the descriptor can be closed whenever iteration stops. */
export async function* readChunks(fd: number): AsyncGenerator<Uint8Array> {
  const buffer = new Uint8Array(fstatSync(fd).isSocket() ? Transfer.SocketRead : Transfer.Read);
  const readSome = async (): Promise<number> => (await promisify(read)(fd, buffer, 0, buffer.length, null)).bytesRead;
  for (let count; (count = await patiently(readSome));) yield buffer.subarray(0, count);
}

/** Reading it leaves the descriptor's position alone. */
export function descriptorSource(fd: number, size: number): RandomSource {
  return {
    size,
    isLocal: true,
    async readAt(position, length): Promise<Uint8Array> {
      const { buffer, bytesRead } = await promisify(read)(fd, new Uint8Array(length), 0, length, position);
      return buffer.subarray(0, bytesRead);
    },
  };
}
