/** A first-in, first-out queue. An array's `shift` will not do: in a long array it moves all the other elements. */
export class Fifo<Item> {
  private arrived: Item[] = [];
  /** Older than all of `arrived`, with the oldest last. */
  private leaving: Item[] = [];

  get length(): number {
    return this.arrived.length + this.leaving.length;
  }

  get first(): Item | undefined {
    return this.leaving.length ? this.leaving[this.leaving.length - 1] : this.arrived[0];
  }

  push(item: Item): void {
    this.arrived.push(item);
  }

  shift(): Item | undefined {
    if (!this.leaving.length) [this.leaving, this.arrived] = [this.arrived.reverse(), this.leaving];
    return this.leaving.pop();
  }
}
