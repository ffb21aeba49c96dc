import { Limit } from '../format.js';
import type { Slab } from '../slab.js';

const enum Leaf {
  /** A leaf is a count above a symbol. */
  SymbolBits = 9,
  SymbolMask = (1 << SymbolBits) - 1,
  /** No block has as many as 2^16 tokens, so two digits of at most eight bits sort any counts. */
  MaxBuckets = 256,
}

/** Streams hold a codeword first bit first, which is backwards for a number. */
export const reverseBits = (codeword: number, length: number): number => {
  codeword = ((codeword & 0x5555) << 1) | ((codeword >> 1) & 0x5555);
  codeword = ((codeword & 0x3333) << 2) | ((codeword >> 2) & 0x3333);
  codeword = ((codeword & 0x0f0f) << 4) | ((codeword >> 4) & 0x0f0f);
  return (((codeword & 0xff) << 8) | (codeword >> 8)) >> (16 - length);
};

/**
 * A length-limited canonical Huffman code, always complete. Work goes by the list of symbols in use, which keeps small
 * blocks cheap; `lengths` and `codewords` mean nothing for other symbols.
 */
export class HuffmanCode {
  /** The first `size` are the symbols that have a codeword, in order. */
  readonly symbols: Uint16Array;
  readonly lengths: Uint8Array;
  readonly codewords: Uint16Array;
  size: number = 0;

  private readonly leaves: Int32Array;
  /** Inner nodes, in the order made: each holds its weight, then its parent, then its depth. */
  private readonly nodes: Int32Array;
  private readonly buckets: Uint16Array;
  private readonly perLength: Uint16Array;

  constructor(
    slab: Slab,
    private readonly symbolCount: number,
    private readonly maxLength: number,
  ) {
    this.symbols = slab(Uint16Array, symbolCount);
    this.lengths = slab(Uint8Array, symbolCount);
    this.codewords = slab(Uint16Array, symbolCount);
    this.leaves = slab(Int32Array, symbolCount);
    this.nodes = slab(Int32Array, symbolCount);
    this.buckets = slab(Uint16Array, Leaf.MaxBuckets);
    this.perLength = slab(Uint16Array, Limit.MaxCodeLength + 1);
  }

  /** Chooses the lengths for the counts that start at `first`. */
  chooseLengths(counts: Int32Array, first: number): void {
    const { symbols, leaves, nodes, lengths, perLength, symbolCount } = this;
    let size = 0;
    // Without a branch, which would be unpredictable.
    for (let symbol = 0; symbol < symbolCount; symbol++) {
      symbols[size] = symbol;
      size -= (0 - counts[first + symbol]) >> 31;
    }
    // Windows Explorer refuses a code with fewer than two codewords, so unused symbols fill in.
    if (size < 2) {
      symbols[1] = (size && symbols[0]) || 1;
      symbols[0] = 0;
      size = 2;
    }
    this.size = size;

    let allBits = 0;
    for (let index = 0; index < size; index++) {
      allBits |= leaves[index] = (counts[first + symbols[index]] << Leaf.SymbolBits) | symbols[index];
    }
    const digitBits = (33 - Math.clz32(allBits >> Leaf.SymbolBits)) >> 1;
    this.sortByDigit(leaves, nodes, Leaf.SymbolBits, digitBits);
    this.sortByDigit(nodes, leaves, Leaf.SymbolBits + digitBits, digitBits);
    this.buildTree();
    this.countLengths();
    for (let length = this.maxLength, leaf = 0; length > 0; length--) {
      for (let left = perLength[length]; left > 0; left--) lengths[leaves[leaf++] & Leaf.SymbolMask] = length;
    }
  }

  /** Sets the codewords for the lengths just chosen. */
  assignCodewords(): void {
    const { symbols, lengths, codewords, perLength, buckets: nextOfLength, size } = this;
    for (let length = 1, first = 0; length <= this.maxLength; length++) {
      nextOfLength[length] = first;
      first = (first + perLength[length]) << 1;
    }
    for (let index = 0; index < size; index++) {
      const length = lengths[symbols[index]];
      codewords[symbols[index]] = reverseBits(nextOfLength[length]++, length);
    }
  }

  /** One pass of a radix sort. */
  private sortByDigit(from: Int32Array, to: Int32Array, shift: number, digitBits: number): void {
    const { buckets, size } = this;
    const mask = (1 << digitBits) - 1;
    for (let digit = 0; digit <= mask; digit++) buckets[digit] = 0;
    for (let index = 0; index < size; index++) buckets[(from[index] >> shift) & mask]++;
    for (let digit = 0, end = 0; digit <= mask; digit++) buckets[digit] = end += buckets[digit];
    for (let index = size - 1; index >= 0; index--) to[--buckets[(from[index] >> shift) & mask]] = from[index];
  }

  /** Joins the two lightest of the waiting leaves and nodes, over and over. Both queues are in order of weight. */
  private buildTree(): void {
    const { leaves, nodes, size } = this;
    for (let made = 0, leaf = 0, node = 0; made < size - 1; made++) {
      let weight = 0;
      for (let child = 0; child < 2; child++) {
        if (leaf < size && (node === made || leaves[leaf] >> Leaf.SymbolBits <= nodes[node])) {
          weight += leaves[leaf++] >> Leaf.SymbolBits;
        } else {
          weight += nodes[node];
          nodes[node++] = made;
        }
      }
      nodes[made] = weight;
    }
  }

  /** From the root down, each node splits a leaf in two. A node that lies too deep splits the deepest leaf that may be. */
  private countLengths(): void {
    const { nodes, perLength, size, maxLength } = this;
    for (let length = 0; length <= maxLength; length++) perLength[length] = 0;
    perLength[1] = 2;
    nodes[size - 2] = 0;
    for (let node = size - 3; node >= 0; node--) {
      let depth = Math.min((nodes[node] = nodes[nodes[node]] + 1), maxLength - 1);
      while (!perLength[depth]) depth--;
      perLength[depth]--;
      perLength[depth + 1] += 2;
    }
  }
}
