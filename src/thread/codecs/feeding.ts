import { ignore } from '../../stream/event-loop.js';
import type { InflateOptions } from '../../frame/options.js';
import type { OwnedBytes } from '../../io/arguments.js';
import { NO_BYTES } from '../../io/codec.js';
import { FlateError } from '../../io/error.js';
import { hasCode } from '../../io/traits.js';
import type { CheckedSource } from '../../seek/source.js';
import { unpackError } from '../errors.js';
import { connectInline, type Link } from '../pool/link.js';
import type { Pool } from '../pool/pool.js';
import type { FeedMessage, FromWorker, JobResult } from '../protocol.js';

/** Requests and answers between this thread and a worker that holds one stream's decoder. */
class Feed {
  private link: Link;
  private request:
    { message: FeedMessage; resolve(result: JobResult): void; reject(error: unknown): void } | undefined = undefined;
  private death: { error: unknown } | undefined = undefined;

  constructor(private readonly pool: Pool) {
    this.link = pool.canStartWorkers() ? pool.connect(this) : connectInline(this);
  }

  ask(message: FeedMessage): Promise<JobResult> {
    const answer = new Promise<JobResult>((resolve, reject) => {
      if (this.death) throw this.death.error;
      this.request = { message, resolve, reject };
      this.link.hold(true);
      this.link.send(message);
    });
    answer.catch(ignore);
    return answer;
  }

  onMessage(message: FromWorker): void {
    this.link.hold(false);
    if (message.type === 'done') this.request?.resolve(message);
    else if (message.type === 'failed') this.request?.reject(unpackError(message.error));
  }

  onDeath(error: unknown): void {
    if (this.death || !hasCode(error, 'NO_WORKER')) return this.close(error);
    this.pool.giveUpWorkers(error as Error);
    this.link.terminate();
    this.link = connectInline(this);
    if (this.request) this.link.send(this.request.message);
  }

  close(error?: unknown): void {
    this.death ??= { error };
    this.request?.reject(error);
    this.link.terminate();
  }
}

/** Decodes the members from `start` on in one worker, which is always a step ahead. Each chunk comes with how far the input is. */
export async function* decodeOnOneWorker(
  pool: Pool,
  source: CheckedSource,
  start: number,
  options: InflateOptions,
  signal: AbortSignal | undefined,
): AsyncGenerator<[OwnedBytes, number], void, undefined> {
  const feed = new Feed(pool);
  const pieces = source.pieces(start);
  let position = start;
  let isLast = false;
  const askNext = async (hasMore: boolean): Promise<JobResult> => {
    const bytes = hasMore ? undefined : ((await pieces.next()).value ?? NO_BYTES);
    position += bytes?.length ?? 0;
    isLast = position === source.size;
    return await feed.ask({ type: 'feed', bytes, isLast, followsMember: start > 0, options });
  };
  const abort = (): void => feed.close(signal?.reason);
  signal?.addEventListener('abort', abort);
  try {
    for (let next: Promise<JobResult> | undefined = askNext(false); next;) {
      const { output, hasMore = false }: JobResult = await next;
      const read = position;
      next = isLast && !hasMore ? undefined : askNext(hasMore);
      next?.catch(ignore);
      yield [output, read];
    }
  } catch (error) {
    throw error instanceof FlateError && error.code !== 'BAD_SOURCE'
      ? Object.assign(error, { offset: start + error.offset })
      : error;
  } finally {
    signal?.removeEventListener('abort', abort);
    feed.close();
    await pieces.return();
  }
}
