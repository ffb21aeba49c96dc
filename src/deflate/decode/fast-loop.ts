import { Entry, extraValue, RootBits, subtableIndex, Table } from './table.js';

export const enum Margin {
  Word = 4,
  /** A round refills four times at most. Each refill loads a word, then advances by up to three bytes. */
  Input = 3 * 3 + Word,
  /** Matches are copied in groups of up to this many bytes, overshooting their end. */
  CopyGroup = 16,
  /** Covers a round's two literals, and the overshoot of a match that ends at the limit. */
  Output = CopyGroup,
}

/** Where the fast loop starts, within the input's first byte, and afterwards where it stopped. */
export interface FastCursor {
  inputBit: number;
  outputPos: number;
}

/**
 * Decodes whole symbols while both margins hold. It stops *before* anything unusual (the end of the block, an invalid
 * symbol or distance, a match that may not fit) and leaves that to the careful loop, which thus judges every fault.
 *
 * `output` starts at the oldest byte that a match may reach. Bytes past the final position may be overwritten.
 * The steps that repeat cannot be functions: each changes several locals, and state in an object runs at half the speed.
 */
export function decodeFast(
  cursor: FastCursor,
  input: DataView,
  output: DataView,
  entries: Int32Array,
  litLenMask: number,
  distanceMask: number,
  windowSize: number,
): void {
  const inputLimit = (input.byteLength - Margin.Input) | 0;
  const outputLimit = (output.byteLength - Margin.Output) | 0;
  let outputPos = cursor.outputPos | 0;
  let inputPos = 1;
  let bitCount = (8 - cursor.inputBit) | 0;
  let bits = input.getUint8(0) >> cursor.inputBit;
  /** The entry of a length that was consumed but must be given back. */
  let unfinished = 0;
  litLenMask |= 0;
  distanceMask |= 0;
  windowSize |= 0;

  while (inputPos <= inputLimit && outputPos <= outputLimit) {
    // Refill to at least 24 bits. Bits above `bitCount` are already the right ones, so loading them twice is harmless.
    bits |= input.getInt32(inputPos, true) << bitCount;
    inputPos = (inputPos + ((31 - bitCount) >> 3)) | 0;
    bitCount |= 24;

    let entry = entries[bits & litLenMask];
    if (entry < 0) {
      bits >>>= entry;
      bitCount = (bitCount - (entry & Entry.BitsMask)) | 0;
      output.setUint8(outputPos, entry >> Entry.ValueShift);
      outputPos = (outputPos + 1) | 0;
      entry = entries[bits & litLenMask];
      if (entry < 0) {
        bits = (bits >>> entry) | 0;
        bitCount = (bitCount - (entry & Entry.BitsMask)) | 0;
        output.setUint8(outputPos, entry >> Entry.ValueShift);
        outputPos = (outputPos + 1) | 0;
        continue;
      }
      bits |= input.getInt32(inputPos, true) << bitCount;
      inputPos = (inputPos + ((31 - bitCount) >> 3)) | 0;
      bitCount |= 24;
    }

    if (entry & (Entry.Exceptional | Entry.NeedsExtra)) {
      if (entry & Entry.Subtable) entry = entries[subtableIndex(entry, bits >>> RootBits.LitLen)];
      if (entry & Entry.Exceptional) break;
      if (entry < 0) {
        bits = (bits >>> entry) | 0;
        bitCount = (bitCount - (entry & Entry.BitsMask)) | 0;
        output.setUint8(outputPos, entry >> Entry.ValueShift);
        outputPos = (outputPos + 1) | 0;
        continue;
      }
      entry = (entry + (extraValue(entry, bits) << Entry.ValueShift)) | 0;
    }

    let lengthEntry = entry;
    bits = (bits >>> entry) | 0;
    bitCount = (bitCount - (entry & Entry.BitsMask)) | 0;

    // All 32 bits are right after a refill and a length takes at most 20, so this look-up need not wait for the next.
    entry = entries[(Table.Distance + (bits & distanceMask)) | 0];
    bits |= input.getInt32(inputPos, true) << bitCount;
    inputPos = (inputPos + ((31 - bitCount) >> 3)) | 0;
    bitCount |= 24;

    if (entry & Entry.Exceptional) {
      if (!(entry & Entry.Subtable)) {
        unfinished = lengthEntry;
        break;
      }
      // A long codeword and its extra bits can take 28 bits, so refill after the root. Subtables hold no invalid entry.
      bits >>>= RootBits.Distance;
      bitCount = (bitCount - RootBits.Distance) | 0;
      lengthEntry = (lengthEntry + RootBits.Distance) | 0;
      entry = (entries[subtableIndex(entry, bits)] - RootBits.Distance * Entry.BothLengths) | 0;
      bits |= input.getInt32(inputPos, true) << bitCount;
      inputPos = (inputPos + ((31 - bitCount) >> 3)) | 0;
      bitCount |= 24;
    }

    const distance = ((entry >> Entry.ValueShift) + extraValue(entry, bits)) | 0;
    const matchEnd = (outputPos + (lengthEntry >> Entry.ValueShift)) | 0;
    let from = (outputPos - distance) | 0;
    if (from < 0 || matchEnd > outputLimit || distance > windowSize) {
      unfinished = lengthEntry;
      break;
    }
    bits = (bits >>> entry) | 0;
    bitCount = (bitCount - (entry & Entry.BitsMask)) | 0;

    // Doubles move eight bytes at once. Engines may alter a NaN's bits, so those, which fail every comparison, go by words.
    if (distance >= Margin.CopyGroup) {
      do {
        const low = output.getFloat64(from, true);
        const high = output.getFloat64((from + 8) | 0, true);
        if (!(low >= -Infinity && high >= -Infinity)) break;
        output.setFloat64(outputPos, low, true);
        output.setFloat64((outputPos + 8) | 0, high, true);
        from = (from + Margin.CopyGroup) | 0;
        outputPos = (outputPos + Margin.CopyGroup) | 0;
      } while (outputPos < matchEnd);
      if (outputPos >= matchEnd) {
        outputPos = matchEnd;
        continue;
      }
    }
    if (distance >= Margin.Word) {
      do {
        output.setInt32(outputPos, output.getInt32(from, true), true);
        output.setInt32((outputPos + 4) | 0, output.getInt32((from + 4) | 0, true), true);
        from = (from + 8) | 0;
        outputPos = (outputPos + 8) | 0;
      } while (outputPos < matchEnd);
    } else {
      // The match repeats one, two or three bytes: spread them over a word and store it at multiples of the period.
      let pattern = output.getInt32(from, true) & ~(-1 << (distance << 3));
      pattern = Math.imul(pattern, distance === 1 ? 0x01010101 : distance === 2 ? 0x00010001 : 0x01000001);
      const stride = distance === 3 ? 3 : Margin.Word;
      do {
        output.setInt32(outputPos, pattern, true);
        output.setInt32((outputPos + stride) | 0, pattern, true);
        output.setInt32((outputPos + 2 * stride) | 0, pattern, true);
        output.setInt32((outputPos + 3 * stride) | 0, pattern, true);
        outputPos = (outputPos + 4 * stride) | 0;
      } while (outputPos < matchEnd);
    }
    outputPos = matchEnd;
  }

  cursor.inputBit = (inputPos << 3) - bitCount - (unfinished & Entry.BitsMask);
  cursor.outputPos = outputPos;
}
