import { transfer, type Transfer } from '../io/codec.js';
import { concatenate, MAX_PAGE_LENGTH } from '../io/memory.js';

// A one-shot does not know its result's size. So it fills pages, which later calls use again, and joins them at the end.

const enum Pages {
  FirstLength = 1 << 16,
  /** As the pages double, this many hold 32 MiB. Later ones are not kept. */
  MostKept = 13,
}

/**
 * Fresh memory costs a page fault for every 4 KiB, a tenth of the time of decoding. The pages are held weakly where
 * the engine can, so that an idle program gets them back.
 */
let kept: { deref(): Uint8Array[] | undefined } | undefined;

function keptPages(): Uint8Array[] {
  const found = kept?.deref();
  if (found) return found;
  const pages: Uint8Array[] = [];
  kept = typeof WeakRef === 'function' ? new WeakRef(pages) : { deref: (): Uint8Array[] => pages };
  return pages;
}

/** Gathers a codec's output. No user code may run while it is in use. */
export class PagedOutput {
  readonly io: Transfer;
  private readonly fullPages: Uint8Array[] = [];

  constructor(input: Uint8Array) {
    this.io = transfer(input, this.nextPage());
  }

  turnPage(): void {
    this.fullPages.push(this.io.output);
    this.io.written = 0;
    this.io.output = this.nextPage();
  }

  /** The output as an array of its own, exactly as long as its buffer. */
  join(): Uint8Array<ArrayBuffer> {
    const last = this.io.output.subarray(0, this.io.written);
    // A copy made by the constructor need not be zeroed first.
    return this.fullPages.length ? concatenate([...this.fullPages, last]) : new Uint8Array(last);
  }

  private nextPage(): Uint8Array {
    const index = this.fullPages.length;
    const pages = index < Pages.MostKept ? keptPages() : [];
    return (pages[index] ??= new Uint8Array(Math.min(Pages.FirstLength * 2 ** index, MAX_PAGE_LENGTH)));
  }
}

/** In other libraries the same functions take a callback, which would never be called here. */
export function refuseCallback(options: unknown, callback: unknown): void {
  if (typeof (callback ?? options) === 'function') {
    throw new TypeError('this takes no callback: use its result, or flate2-ts/thread');
  }
}
