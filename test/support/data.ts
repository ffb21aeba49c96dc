import fc from 'fast-check';

export const EMPTY = new Uint8Array(0);
export const utf8 = (text) => new TextEncoder().encode(text);
export const hex = (text) => Uint8Array.from(Buffer.from(text.replaceAll(' ', ''), 'hex'));
export const concat = (...parts) => new Uint8Array(Buffer.concat(parts.map((part) => new Uint8Array(part))));

/** A seeded generator: `random(n)` is a whole number below `n`. */
export function seeded(seed) {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  return (bound) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * bound);
  };
}

export function noise(length, seed = 1) {
  const random = seeded(seed);
  const bytes = new Uint8Array(length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = random(256);
  return bytes;
}

/** Text from a small vocabulary, in lines. */
export function prose(length, seed = 1) {
  const random = seeded(seed);
  const word = () => Array.from({ length: 2 + random(8) }, () => 97 + random(1 + random(26)));
  const [space, newline] = utf8(' \n');
  const words = Array.from({ length: 300 }, word);
  // The last word may reach past the end, where the array ignores it.
  const text = new Uint8Array(length);
  for (let at = 0; at < text.length;) {
    for (const letter of words[random(1 + random(words.length))]) text[at++] = letter;
    text[at++] = random(12) ? space : newline;
  }
  return text;
}

/** Each kind fills `out` from `start` to `end`, and aims at a different path of the encoder or decoder. */
const KINDS = {
  noise: (out, start, end, random) => out.set(noise(end - start, random(1e9)), start),
  prose: (out, start, end, random) => out.set(prose(end - start, random(4)), start),
  run: (out, start, end, random) => out.fill([0, 0xff, 97][random(3)], start, end),
  // Short periods overlap their own copy.
  period(out, start, end, random) {
    const period = 1 + random(20);
    for (let at = start; at < end; at++) out[at] = at - start < period ? random(256) : out[at - period];
  },
  // Long hash chains, and literals with very short codes.
  fewSymbols(out, start, end, random) {
    const symbols = 2 + random(3);
    for (let at = start; at < end; at++) out[at] = random(symbols);
  },
  // Each symbol half as likely as the last: codes reach their length limit.
  skewed(out, start, end, random) {
    for (let at = start; at < end; at++) out[at] = Math.clz32(random(2 ** 32));
  },
  // Eight of these often form a NaN, which must survive being copied.
  nanBytes(out, start, end, random) {
    for (let at = start; at < end; at++) out[at] = at - start < 40 ? [0xff, 0x7f, 0xf4, 1][random(4)] : out[at - 37];
  },
  // Copies from about a power of two back, where windows and distance codes end.
  copies(out, start, end, random) {
    for (let at = start; at < end;) {
      const distance = Math.max(1, 2 ** (3 + random(13)) + random(5) - 2);
      for (let left = [4, 9, 258, 600][random(4)]; left && at < end; left--, at++) {
        out[at] = at >= distance ? out[at - distance] : random(256);
      }
      if (at < end) out[at++] = random(256);
    }
  },
};

/** Builds data from a recipe of `[kind, length, seed]` stretches. */
export function cook(recipe) {
  const out = new Uint8Array(recipe.reduce((total, [, length]) => total + length, 0));
  let start = 0;
  for (const [kind, length, seed] of recipe) KINDS[kind](out, start, (start += length), seeded(seed));
  return out;
}

/** Recipes shrink and print well, where the bytes themselves would not. */
export const recipes = (maxStretch) =>
  fc.array(
    fc.tuple(
      fc.constantFrom(...Object.keys(KINDS)),
      fc.oneof(fc.nat(3), fc.nat(40), fc.nat(Math.min(maxStretch, 2000)), {
        arbitrary: fc.noBias(fc.nat(maxStretch)),
        weight: 2,
      }),
      fc.nat(1000),
    ),
    { maxLength: 6 },
  );

/** Every kind in turn. */
export const mixture = (stretch) => cook(Object.keys(KINDS).map((kind, index) => [kind, stretch, index]));
