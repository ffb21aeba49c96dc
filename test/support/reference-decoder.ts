import { canonicalCodewords, DEFLATE, FIXED_DISTANCE, FIXED_LITLEN, kraftSum, PRECODE_ORDER } from './rfc1951.js';

class Fault extends Error {}

/** Codewords are keyed with a leading 1, which keeps their lengths apart. */
function codeOf(lengths) {
  const symbols = new Map();
  canonicalCodewords(lengths).forEach((codeword, symbol) => symbols.set((1 << lengths[symbol]) | codeword, symbol));
  return { symbols, longest: Math.max(1, ...lengths) };
}

/** zlib's rule: complete, or no more than a single one-bit codeword. */
const isAcceptable = (lengths) => kraftSum(lengths) === 1 || (kraftSum(lengths) < 1 && Math.max(...lengths) <= 1);

/**
 * Raw DEFLATE, a bit at a time and as plainly as possible: the second oracle. Returns the output so far, zlib's words
 * for any fault, the bytes consumed, and a record of each block for tests that inspect the encoder.
 */
export function referenceInflate(input, dictionary = [], dialect = DEFLATE) {
  const { LENGTH_BASES, LENGTH_EXTRAS, DISTANCE_BASES, DISTANCE_EXTRAS } = dialect;
  const out = [...dictionary];
  const blocks = [];
  let position = 0;

  function bits(count) {
    let value = 0;
    for (let index = 0; index < count; index++, position++) {
      if (position >= input.length * 8) throw new Fault('unexpected end of file');
      value |= ((input[position >> 3] >> (position & 7)) & 1) << index;
    }
    return value;
  }

  function symbolOf({ symbols, longest }) {
    for (let length = 1, key = 1; length <= longest; length++) {
      key = (key << 1) | bits(1);
      if (symbols.has(key)) return symbols.get(key);
    }
    return undefined;
  }

  function stored() {
    bits(-position & 7);
    const length = bits(16);
    if (bits(16) !== (length ^ 0xffff)) throw new Fault('invalid stored block lengths');
    for (let index = 0; index < length; index++) out.push(bits(8));
  }

  function dynamicLengths() {
    const [litLenCount, distanceCount, precodeCount] = [bits(5) + 257, bits(5) + 1, bits(4) + 4];
    if (litLenCount > 286 || distanceCount > DISTANCE_BASES.length)
      throw new Fault('too many length or distance symbols');
    const precodeLengths = Array(19).fill(0);
    for (const symbol of PRECODE_ORDER.slice(0, precodeCount)) precodeLengths[symbol] = bits(3);
    if (![0, 1].includes(kraftSum(precodeLengths))) throw new Fault('invalid code lengths set');

    const precode = codeOf(precodeLengths);
    const lengths = [];
    while (lengths.length < litLenCount + distanceCount) {
      const symbol = symbolOf(precode) ?? 0;
      const run = symbol < 16 ? 1 : symbol === 16 ? 3 + bits(2) : symbol === 17 ? 3 + bits(3) : 11 + bits(7);
      const length = symbol < 16 ? symbol : symbol === 16 ? lengths.at(-1) : 0;
      if (length === undefined || lengths.length + run > litLenCount + distanceCount) {
        throw new Fault('invalid bit length repeat');
      }
      lengths.push(...Array(run).fill(length));
    }
    const [litLen, distance] = [lengths.slice(0, litLenCount), lengths.slice(litLenCount)];
    if (!litLen[256]) throw new Fault('invalid code -- missing end-of-block');
    if (!isAcceptable(litLen)) throw new Fault('invalid literal/lengths set');
    if (!isAcceptable(distance)) throw new Fault('invalid distances set');
    return [litLen, distance];
  }

  function symbols(block) {
    const [litLenCode, distanceCode] = [codeOf(block.litLenLengths), codeOf(block.distanceLengths)];
    for (;;) {
      const symbol = symbolOf(litLenCode);
      if (!(symbol < 286)) throw new Fault('invalid literal/length code');
      block.bitsIfFixed += FIXED_LITLEN[symbol];
      if (symbol === 256) return;
      if (symbol < 256) {
        out.push(symbol);
        continue;
      }
      const length = LENGTH_BASES[symbol - 257] + bits(LENGTH_EXTRAS[symbol - 257]);
      const distanceSymbol = symbolOf(distanceCode);
      if (!(distanceSymbol < DISTANCE_BASES.length)) throw new Fault('invalid distance code');
      const distance = DISTANCE_BASES[distanceSymbol] + bits(DISTANCE_EXTRAS[distanceSymbol]);
      if (distance > out.length) throw new Fault('invalid distance too far back');
      block.bitsIfFixed += LENGTH_EXTRAS[symbol - 257] + 5 + DISTANCE_EXTRAS[distanceSymbol];
      block.matches.push({ length, distance });
      for (let index = 0; index < length; index++) out.push(out[out.length - distance]);
    }
  }

  let fault;
  try {
    do {
      const block = { startBit: position, size: -out.length, bitsIfFixed: 3, matches: [] };
      block.isLast = bits(1) === 1;
      block.type = ['stored', 'fixed', 'dynamic'][bits(2)];
      if (!block.type) throw new Fault('invalid block type');
      if (block.type === 'stored') stored();
      else {
        [block.litLenLengths, block.distanceLengths] =
          block.type === 'fixed' ? [FIXED_LITLEN, FIXED_DISTANCE] : dynamicLengths();
        symbols(block);
      }
      block.size += out.length;
      block.bits = position - block.startBit;
      blocks.push(block);
    } while (!blocks.at(-1).isLast);
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    fault = error.message;
  }
  return { output: Uint8Array.from(out.slice(dictionary.length)), fault, consumed: Math.ceil(position / 8), blocks };
}
