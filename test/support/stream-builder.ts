import fc from 'fast-check';
import { seeded } from './data.js';
import { canonicalCodewords, DEFLATE, FIXED_DISTANCE, FIXED_LITLEN, PRECODE_ORDER } from './rfc1951.js';

/** Writes DEFLATE bit by bit, including what no encoder would. */
export class StreamBuilder {
  bitList = [];

  constructor(dialect = DEFLATE) {
    this.dialect = dialect;
  }

  bits(value, count) {
    for (let index = 0; index < count; index++) this.bitList.push((value >> index) & 1);
    return this;
  }

  /** Returns a function that writes a symbol of the code with these lengths. */
  coder(lengths) {
    const codewords = canonicalCodewords(lengths);
    return (symbol) => {
      for (let bit = lengths[symbol] - 1; bit >= 0; bit--) this.bits(codewords[symbol] >> bit, 1);
    };
  }

  stored(bytes, isLast = false, padding = 0) {
    this.bits(+isLast, 1)
      .bits(0, 2)
      .bits(padding, -this.bitList.length & 7);
    this.bits(bytes.length, 16).bits(~bytes.length, 16);
    for (const byte of bytes) this.bits(byte, 8);
    return this;
  }

  fixed(isLast = false) {
    return this.bits(+isLast, 1).bits(1, 2).useCodes(FIXED_LITLEN, FIXED_DISTANCE);
  }

  /** Runs are coded over both lists as one, so repeats cross from the first to the second. */
  dynamic(litLen, distance, isLast = false, random = seeded(1)) {
    const lengths = [...litLen, ...distance];
    const items = [];
    for (let at = 0; at < lengths.length;) {
      let run = 0;
      while (lengths[at + run] === lengths[at] && run < 138) run++;
      const mayRepeat = run >= 3 && random(8) > 0;
      if (mayRepeat && lengths[at] === lengths[at - 1] && (lengths[at] || !random(4))) {
        run = Math.min(run, 6);
        items.push([16, run - 3, 2]);
      } else if (mayRepeat && !lengths[at]) items.push(run < 11 ? [17, run - 3, 3] : [18, run - 11, 7]);
      else {
        run = 1;
        items.push([lengths[at], 0, 0]);
      }
      at += run;
    }
    const precode = randomCode([...new Set([0, 1, ...items.map(([symbol]) => symbol)])], 19, 7, random);
    const sent = Math.max(4, PRECODE_ORDER.findLastIndex((symbol) => precode[symbol]) + 1);
    this.bits(+isLast, 1)
      .bits(2, 2)
      .bits(litLen.length - 257, 5)
      .bits(distance.length - 1, 5)
      .bits(sent - 4, 4);
    for (const symbol of PRECODE_ORDER.slice(0, sent)) this.bits(precode[symbol], 3);
    const putItem = this.coder(precode);
    for (const [symbol, extra, extraBits] of items) {
      putItem(symbol);
      this.bits(extra, extraBits);
    }
    return this.useCodes(litLen, distance);
  }

  useCodes(litLen, distance) {
    this.putLitLen = this.coder(litLen);
    this.putDistance = this.coder(distance);
    return this;
  }

  symbol(symbol) {
    this.putLitLen(symbol);
    return this;
  }

  match(lengthSymbol, lengthExtra, distanceSymbol, distanceExtra) {
    const { LENGTH_EXTRAS, DISTANCE_EXTRAS } = this.dialect;
    this.symbol(lengthSymbol).bits(lengthExtra, LENGTH_EXTRAS[lengthSymbol - 257] ?? 0);
    this.putDistance(distanceSymbol);
    return this.bits(distanceExtra, DISTANCE_EXTRAS[distanceSymbol] ?? 0);
  }

  endBlock() {
    return this.symbol(256);
  }

  bytes() {
    const bytes = new Uint8Array(Math.ceil(this.bitList.length / 8));
    this.bitList.forEach((bit, index) => (bytes[index >> 3] |= bit << (index & 7)));
    return bytes;
  }
}

/**
 * Lengths of a complete code over `symbols`, half the time as deep as is allowed. One symbol gets a lone one-bit code.
 */
function randomCode(symbols, count, maxLength, random) {
  const depths = symbols.length < 2 ? [1] : [1, 1];
  const goesDeep = random(2);
  while (depths.length < symbols.length) {
    let leaf = goesDeep && random(8) ? depths.length - 1 : random(depths.length);
    while (depths[leaf] === maxLength) leaf = random(depths.length);
    depths.push(++depths[leaf]);
  }
  const lengths = Array(count).fill(0);
  for (const symbol of symbols) [lengths[symbol]] = depths.splice(random(depths.length), 1);
  return lengths;
}

const range = (start, end) => Array.from({ length: end - start }, (_, index) => start + index);
const sample = (symbols, percent, random) => symbols.filter(() => random(100) < percent);

/** The ways in which a generated block can be just short of valid. */
const FLAWS = [
  'tooFar',
  'reservedLength',
  'reservedDistance',
  'wrongLength',
  'spareCodewords',
  'noEnd',
  'tooManyCodes',
  'missingDistance',
];

/** Adds one block to `builder`, and returns the size of the output after it. */
function addBlock(builder, { type, tokens, seed, flaw }, isLast, size) {
  const { LENGTH_BASES, LENGTH_EXTRAS, DISTANCE_BASES, DISTANCE_EXTRAS, windowSize } = builder.dialect;
  const random = seeded(seed);
  if (type === 'stored' || type === 'window') {
    const length = type === 'window' ? Math.min(windowSize, 65535) : tokens;
    builder.stored(
      range(0, length).map(() => random(256)),
      isLast,
      random(256),
    );
    return size + length;
  }

  let litLens = [...range(0, 256), ...range(257, 286)];
  let distances = range(0, DISTANCE_BASES.length);
  if (type === 'fixed') builder.fixed(isLast);
  else {
    litLens = [
      ...sample(range(0, 256), [0, 1, 10, 100][random(4)], random),
      ...sample(range(257, 286), [0, 30, 100][random(3)], random),
    ];
    distances = flaw === 'missingDistance' ? [] : sample(distances, [0, 4, 50, 100, 100][random(5)], random);
    const litLen = randomCode(
      [...litLens, 256],
      flaw === 'tooManyCodes' ? 287 : Math.max(256, ...litLens) + 1,
      15,
      random,
    );
    const distance = randomCode(distances, Math.max(random(30), ...distances) + 1, 15, random);
    const spoiled = random(2) ? litLen : distance;
    if (flaw === 'wrongLength') spoiled[random(spoiled.length)] = random(16);
    if (flaw === 'spareCodewords') distance.fill(0).fill(2, 0, 1 + random(3));
    if (flaw === 'noEnd') litLen[256] = 0;
    builder.dynamic(litLen, distance, isLast, random);
  }

  const lengthSymbols = litLens.filter((symbol) => symbol > 256);
  const flawAt = random(tokens);
  // Extra bits favour their extremes: that gives distance 32,768, and length 258 as symbol 284.
  const extraBelow = (bound) => [0, bound - 1, random(bound)][random(3)];
  for (let index = 0; index < tokens && litLens.length; index++) {
    const flawHere = index === flawAt && flaw;
    const choices = lengthSymbols.length && (flawHere || random(2)) ? lengthSymbols : litLens;
    const symbol = choices[random(choices.length)];
    const reachable = distances.filter((distance) => DISTANCE_BASES[distance] <= size);
    const justTooFar = DISTANCE_BASES.findLastIndex((base) => base <= size + 1);
    if (flawHere === 'reservedLength') builder.symbol(286 + random(2));
    else if (symbol < 256) {
      builder.symbol(symbol);
      size++;
    } else if (flawHere === 'reservedDistance' || flawHere === 'missingDistance')
      builder.match(symbol, 0, 30 + random(2), 0);
    else if (flawHere === 'tooFar') builder.match(symbol, 0, justTooFar, size + 1 - DISTANCE_BASES[justTooFar]);
    else if (reachable.length) {
      const distance = reachable[random(3) ? random(reachable.length) : reachable.length - 1];
      const lengthExtra = extraBelow(2 ** LENGTH_EXTRAS[symbol - 257]);
      const distanceExtra = extraBelow(Math.min(2 ** DISTANCE_EXTRAS[distance], size - DISTANCE_BASES[distance] + 1));
      builder.match(symbol, lengthExtra, distance, distanceExtra);
      size += LENGTH_BASES[symbol - 257] + lengthExtra;
    }
  }
  builder.endBlock();
  return size;
}

export function buildStream(plan, dialect) {
  const builder = new StreamBuilder(dialect);
  plan.reduce((size, block, index) => addBlock(builder, block, index === plan.length - 1, size), 0);
  return builder.bytes();
}

const plans = (flaws) =>
  fc.array(
    fc.record({
      type: fc.constantFrom('fixed', 'fixed', 'dynamic', 'dynamic', 'dynamic', 'dynamic', 'stored', 'window'),
      tokens: fc.oneof(fc.nat(5), fc.noBias(fc.nat(500))),
      seed: fc.noBias(fc.nat()),
      flaw: flaws,
    }),
    { minLength: 1, maxLength: 4 },
  );

export const validPlans = plans(fc.constant(undefined));
export const nearlyValidPlans = plans(fc.option(fc.constantFrom(...FLAWS), { nil: undefined, freq: 2 }));

/** Each mutation names a place as a fraction of the stream; squaring it favours the headers at the start. */
export const mutations = fc.array(
  fc.tuple(fc.constantFrom('flip', 'flip', 'replace', 'drop', 'cut'), fc.noBias(fc.nat(9999)), fc.nat(255)),
  { maxLength: 2 },
);

export function mutate(stream, changes) {
  let bytes = Array.from(stream);
  for (const [kind, place, value] of changes) {
    const at = Math.floor((value & 8 ? place / 1e4 : (place / 1e4) ** 3) * bytes.length);
    if (kind === 'cut') bytes = bytes.slice(0, at);
    else if (kind === 'drop') bytes.splice(at, 1);
    else if (at < bytes.length) bytes[at] = kind === 'flip' ? bytes[at] ^ (1 << (value & 7)) : value;
  }
  return Uint8Array.from(bytes);
}
