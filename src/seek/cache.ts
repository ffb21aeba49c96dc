/** About eight spans at the default spacing. */
const CACHE_BYTES: number = 1 << 23;

/** The spans read last, and those being read. It always keeps the latest, however long. */
export class SpanCache {
  /** Oldest first. */
  private readonly entries: Map<number, { length: number; data: Promise<Uint8Array> }> = new Map();
  private total: number = 0;

  get(key: number, length: number, load: () => Promise<Uint8Array>): Promise<Uint8Array> {
    let entry = this.entries.get(key);
    if (!entry) {
      const added = (entry = { length, data: load() });
      added.data.catch(() => this.entries.get(key) === added && this.remove(key));
    }
    this.remove(key);
    for (const oldest of this.entries.keys()) {
      if (this.total + length <= CACHE_BYTES) break;
      this.remove(oldest);
    }
    this.entries.set(key, entry);
    this.total += length;
    return entry.data;
  }

  private remove(key: number): void {
    this.total -= this.entries.get(key)?.length ?? 0;
    this.entries.delete(key);
  }
}
