import { type Codebook, Group } from './codebook.js';

const enum Leaf {
  /** A leaf is one integer: the symbol's count in the high bits, and its slot in this many low bits. */
  SlotBits = 9,
  SlotMask = (1 << SlotBits) - 1,
  NoWeight = 0x7fffffff >> SlotBits,
}

/** Streams hold a codeword first bit first, which is backwards for a number. */
export const reverseBits = (codeword: number, length: number): number => {
  codeword = ((codeword & 0x5555) << 1) | ((codeword >> 1) & 0x5555);
  codeword = ((codeword & 0x3333) << 2) | ((codeword >> 2) & 0x3333);
  codeword = ((codeword & 0x0f0f) << 4) | ((codeword >> 4) & 0x0f0f);
  return (((codeword & 0xff) << 8) | (codeword >> 8)) >> (16 - length);
};

/** One of a block's codes. Work goes by its list of slots in use, which keeps small blocks cheap. */
export interface HuffmanCode {
  readonly firstSlot: number;
  readonly symbolCount: number;
  readonly maxLength: number;
  /** Where this code's part of the list ends. It starts at `firstSlot`. */
  usedEnd: number;
}

export function huffmanCode(firstSlot: number, symbolCount: number, maxLength: number): HuffmanCode {
  return { firstSlot, symbolCount, maxLength, usedEnd: firstSlot };
}

export interface HuffmanBuilder {
  /** Chooses the lengths of a complete, length-limited code for the codebook's counts. */
  chooseLengths(code: HuffmanCode): void;
  /** Sets the canonical codewords for the lengths just chosen. */
  assignCodewords(code: HuffmanCode): void;
}

export function bindHuffmanBuilder(codebook: Codebook): HuffmanBuilder {
  for (let byte = 0; byte < 256; byte++) codebook.reversedBytes[byte] = reverseBits(byte, 8);
  return { chooseLengths, assignCodewords };

  function chooseLengths(code: HuffmanCode): void {
    const { counts, used, lengths, perLength, leaves } = codebook;
    const { firstSlot, symbolCount, maxLength } = code;
    let usedEnd = firstSlot;
    // Most groups of four are all unused in a short message. Within the others, a branch would be unpredictable.
    for (let slot = firstSlot | 0, end = firstSlot + symbolCount; slot < end; slot = (slot + Group.Length) | 0) {
      const first = counts[slot];
      const second = counts[(slot + 1) | 0];
      const third = counts[(slot + 2) | 0];
      const fourth = counts[(slot + 3) | 0];
      if (!(first | second | third | fourth)) continue;
      used[usedEnd] = slot;
      used[(usedEnd = (usedEnd - ((0 - first) >> 31)) | 0)] = slot + 1;
      used[(usedEnd = (usedEnd - ((0 - second) >> 31)) | 0)] = slot + 2;
      used[(usedEnd = (usedEnd - ((0 - third) >> 31)) | 0)] = slot + 3;
      usedEnd = (usedEnd - ((0 - fourth) >> 31)) | 0;
    }
    // Windows Explorer refuses a code with fewer than two codewords, so unused symbols fill in.
    if (usedEnd < firstSlot + 2) {
      used[firstSlot + 1] = Math.max(usedEnd > firstSlot ? used[firstSlot] : 0, firstSlot + 1);
      used[firstSlot] = firstSlot;
      usedEnd = firstSlot + 2;
    }
    code.usedEnd = usedEnd;

    const size = usedEnd - firstSlot;
    let allBits = 0;
    for (let leaf = 0; leaf < size; leaf++) {
      const slot = used[firstSlot + leaf];
      allBits |= leaves[leaf] = (counts[slot] << Leaf.SlotBits) | slot;
    }
    sortLeaves(size, (33 - Math.clz32(allBits >> Leaf.SlotBits)) >> 1);
    buildTree(size);
    countLengths(size, firstSlot, maxLength);
    for (let length = maxLength, leaf = 0; length > 0; length--) {
      for (const end = leaf + perLength[firstSlot + length]; leaf < end; leaf++)
        lengths[leaves[leaf] & Leaf.SlotMask] = length;
    }
  }

  function assignCodewords({ firstSlot, usedEnd, maxLength }: HuffmanCode): void {
    const { used, lengths, codewords, perLength, reversedBytes, buckets: nextOfLength } = codebook;
    // Codewords are kept at the top of 16 bits here, so that reversing both bytes gives them as the stream holds them.
    for (let length = 1, first = 0; length <= maxLength; length++) {
      nextOfLength[length] = first;
      first = (first + (perLength[firstSlot + length] << (16 - length))) | 0;
    }
    for (let at = firstSlot; at < usedEnd; at = (at + 1) | 0) {
      const length = lengths[used[at]];
      const codeword = nextOfLength[length];
      nextOfLength[length] = codeword + (0x10000 >> length);
      codewords[used[at]] = reversedBytes[codeword >> 8] | (reversedBytes[codeword & 0xff] << 8);
    }
  }

  /** A radix sort by count: into `nodes` by the low digit, and back by the high one. */
  function sortLeaves(size: number, digitBits: number): void {
    const { leaves, nodes, buckets } = codebook;
    const digits = 1 << digitBits;
    const low = (leaf: number): number => (leaf >> Leaf.SlotBits) & (digits - 1);
    const high = (leaf: number): number => digits + (leaf >> (Leaf.SlotBits + digitBits));
    for (let bucket = 0; bucket < 2 * digits; bucket++) buckets[bucket] = 0;
    for (let at = 0; at < size; at++) {
      buckets[low(leaves[at])]++;
      buckets[high(leaves[at])]++;
    }
    for (let bucket = 0, end = 0; bucket < 2 * digits; bucket++) buckets[bucket] = end += buckets[bucket];
    for (let at = size - 1; at >= 0; at--) nodes[--buckets[low(leaves[at])]] = leaves[at];
    for (let at = size - 1; at >= 0; at--) leaves[--buckets[high(nodes[at])] - size] = nodes[at];
  }

  /** Joins the two lightest of the waiting leaves and nodes, over and over. Both queues are in order of weight. */
  function buildTree(size: number): void {
    const { leaves, nodes } = codebook;
    // Each queue ends in a weight that is never chosen, and the choice has no branch, which would be unpredictable.
    leaves[size] = Leaf.NoWeight << Leaf.SlotBits;
    for (let made = 0, leaf = 0, node = 0; made < size - 1; made++) {
      let weight = 0;
      nodes[made] = Leaf.NoWeight;
      for (let child = 0; child < 2; child++) {
        const leafWeight = leaves[leaf] >> Leaf.SlotBits;
        const nodeWeight = nodes[node];
        const takesNode = (nodeWeight - leafWeight) >> 31;
        weight += leafWeight + ((nodeWeight - leafWeight) & takesNode);
        nodes[node] = nodeWeight ^ ((nodeWeight ^ made) & takesNode);
        node -= takesNode;
        leaf += 1 + takesNode;
      }
      nodes[made] = weight;
    }
  }

  /**
   * Counts the codewords of each length. Going from the root down, each inner node replaces one codeword by two that
   * are a bit longer. Where those would exceed `maxLength`, it splits the longest codeword that can still be split.
   */
  function countLengths(size: number, firstSlot: number, maxLength: number): void {
    const { nodes, perLength } = codebook;
    for (let length = 0; length <= maxLength; length++) perLength[firstSlot + length] = 0;
    perLength[firstSlot + 1] = 2;
    nodes[size - 2] = 0;
    for (let node = size - 3; node >= 0; node--) {
      let split = firstSlot + Math.min((nodes[node] = nodes[nodes[node]] + 1), maxLength - 1);
      while (!perLength[split]) split--;
      perLength[split]--;
      perLength[split + 1] += 2;
    }
  }
}
