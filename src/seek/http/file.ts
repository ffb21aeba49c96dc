import { ignore, throwIfAborted } from '../../stream/event-loop.js';
import { NO_BYTES } from '../../io/codec.js';
import { FlateError } from '../../io/error.js';

// Range requests, as in RFC 9110, section 14.

const enum HttpStatus {
  Whole = 200,
  Part = 206,
  BeyondEnd = 416,
}

/**
 * A file whose reply differs in one of these has changed. Comparing them does what `If-Range` would, without its
 * preflight request across origins, and without having the whole file sent in answer.
 */
const VALIDATORS: readonly string[] = ['ETag', 'Last-Modified'];

const CHANGED: string = 'the file has changed since it was opened: open it again';

class HttpSource {
  size: number = 0;
  /** From the first reply. */
  private validators: (string | null)[] | undefined = undefined;

  constructor(
    private readonly url: URL,
    private readonly signal: AbortSignal | undefined,
  ) {}

  async readAt(position: number, length: number): Promise<Uint8Array> {
    const { url, signal } = this;
    let body: ReadableStreamDefaultReader<Uint8Array> | undefined;
    try {
      const response = await fetch(url, {
        headers: { Range: `bytes=${position}-${position + length - 1}` },
        cache: 'no-store',
        signal,
      });
      body = response.body?.getReader();
      if (!this.validators && showsEmptyFile(response)) return NO_BYTES;
      this.judge(response, position, length);
      return await readExactly(body, length);
    } catch (cause) {
      throwIfAborted(signal);
      // Credentials and the query may be secret.
      const message = `cannot read ${url.protocol}//${url.host}${url.pathname} by ranges: ${(cause as Error).message}`;
      throw Object.assign(new FlateError('BAD_SOURCE', message, position), { cause });
    } finally {
      body?.cancel().catch(ignore);
    }
  }

  private judge({ status, headers }: Response, position: number, length: number): void {
    const validators = VALIDATORS.map((name) => headers.get(name));
    const hasChanged = this.validators?.some((value, index) => value !== validators[index]);
    if (this.validators && (status === HttpStatus.BeyondEnd || (hasChanged && status <= HttpStatus.Part)))
      throw new Error(CHANGED);
    if (status === HttpStatus.Whole) throw new Error('the server ignores Range: download the file and open that');
    if (status !== HttpStatus.Part) throw new Error(`the server answered with status ${status}`);
    const encoding = headers.get('Content-Encoding') ?? 'identity';
    if (encoding !== 'identity')
      throw new Error(`the reply has Content-Encoding ${JSON.stringify(encoding)}: serve the file without one`);

    const range = /^bytes (\d+)-(\d+)\/(\d+)$/i.exec(headers.get('Content-Range') ?? '');
    if (!range)
      throw new Error(
        'the reply has no Content-Range with a size: across origins, list it in Access-Control-Expose-Headers',
      );
    const [first, last, size] = range.slice(1).map(Number);
    if (this.validators && size !== this.size) throw new Error(CHANGED);
    if (first !== position || last !== position + length - 1)
      throw new Error(`the server sent bytes ${first}-${last}, not the range asked for`);
    this.validators = validators;
    this.size = size;
  }
}

/** An empty file has no range to give. */
function showsEmptyFile({ status, headers }: Response): boolean {
  return status === HttpStatus.Whole
    ? headers.get('Content-Length') === '0'
    : headers.get('Content-Range') === 'bytes */0';
}

async function readExactly(
  body: ReadableStreamDefaultReader<Uint8Array> | undefined,
  length: number,
): Promise<Uint8Array> {
  const bytes = new Uint8Array(length);
  let filled = 0;
  for (let next; (next = await body?.read().catch(ignore))?.value; filled += next.value.length) {
    if (filled + next.value.length > length) throw new Error('the reply is longer than its range');
    bytes.set(next.value, filled);
  }
  if (filled < length) throw new Error(`the reply ended after ${filled} of ${length} bytes`);
  return bytes;
}

/** Asks for one byte, to learn the size and whether the server can do this at all. */
export async function openHttp(url: URL, signal: AbortSignal | undefined): Promise<HttpSource> {
  if (!/^(https?|blob):$/.test(url.protocol))
    throw new TypeError(`a source cannot be a ${url.protocol} URL: for a file, use fileSource from flate2-ts/node`);
  const source = new HttpSource(new URL(url.href), signal);
  await source.readAt(0, 1);
  return source;
}
