/** About eight spans at the default spacing. */
const CACHE_BYTES: number = 1 << 23;

/** The data that was used last, by a number that names it. It always keeps the latest, however long. */
export class SpanCache {
  /** Oldest first. */
  private readonly entries: Map<number, Uint8Array> = new Map();
  private total: number = 0;

  get(key: number): Uint8Array | undefined {
    const data = this.entries.get(key);
    if (data) this.set(key, data);
    return data;
  }

  set(key: number, data: Uint8Array): void {
    this.remove(key);
    for (const oldest of this.entries.keys()) {
      if (this.total + data.length <= CACHE_BYTES) break;
      this.remove(oldest);
    }
    this.entries.set(key, data);
    this.total += data.length;
  }

  private remove(key: number): void {
    this.total -= this.entries.get(key)?.length ?? 0;
    this.entries.delete(key);
  }
}
