import nodeZlib from 'node:zlib';
import fc from 'fast-check';
import { expect } from 'vitest';
import { recover } from '../../src/seek/index.js';
import { findLikelyHeader, isLikelyHeader } from '../../src/seek/recover/starts.js';
import { concat, cook, prose, recipes } from '../support/data.js';
import { property } from '../support/property.js';
import { runsOf } from '../support/recovery.js';

const settings = fc.record({
  level: fc.constantFrom(0, 1, 6, 6),
  strategy: fc.constantFrom(0, 0, 0, 2, 4),
  memLevel: fc.constantFrom(1, 4, 8),
});
const members = fc.array(fc.tuple(recipes(30_000), settings), { minLength: 1, maxLength: 5 });
const place = fc.noBias(fc.nat(9999));

/** Each member starts with its number, so that no two are alike. */
function build(plans) {
  let start = 0;
  return plans.map(([recipe, options], number) => {
    const data = concat([number], prose(2000), cook(recipe));
    const packed = new Uint8Array(nodeZlib.gzipSync(data, options));
    return { data, packed, start, end: (start += packed.length) };
  });
}

/** Each returns the damaged file, and which of the old bytes it touched. */
const DAMAGE = {
  flip: (file, at) => [file.with(at, file[at] ^ (1 << (at % 8))), at, at + 1],
  sector: (file, at) => [file.slice().fill(0, at & ~511, (at & ~511) + 512), at & ~511, (at & ~511) + 512],
  cut: (file, at) => [file.subarray(0, at), at, Infinity],
  lostStart: (file, at) => [file.subarray(at), 0, at],
  hole: (file, at) => [concat(file.subarray(0, at), file.subarray(at + 700)), at, at + 700],
};
const damage = fc.tuple(fc.constantFrom(...Object.keys(DAMAGE)), place);
const apply = (file, [kind, share]) => DAMAGE[kind](file, Math.floor((share / 10_000) * file.length));

property(
  'what is verified is a whole member, in order, under any damage',
  150,
  { plans: members, damages: fc.array(damage, { maxLength: 3 }), appended: members },
  async ({ plans, damages, appended }) => {
    const built = build([...plans, ...appended]);
    const joined = (list) => concat(...list.map(({ packed }) => packed));
    const first = damages.reduce(
      (file, each) => (file.length ? apply(file, each)[0] : file),
      joined(built.slice(0, plans.length)),
    );
    const runs = await runsOf(concat(first, joined(built.slice(plans.length))));
    const verified = runs.filter((run) => run.verified);
    for (const { bytes, unknown } of verified) expect([bytes, unknown]).toEqual([built[bytes[0]].data, 0]);
    const numbers = verified.map(({ bytes }) => bytes[0]);
    expect(numbers).toEqual([...new Set(numbers)].sort());
    expect(numbers.slice(-appended.length)).toEqual(appended.map((_, at) => plans.length + at));
  },
);

property(
  'every member that one piece of damage did not touch is verified',
  150,
  { plans: members, damage },
  async ({ plans, damage }) => {
    const built = build(plans);
    const [file, from, to] = apply(concat(...built.map(({ packed }) => packed)), damage);
    const numbers = (await runsOf(file)).filter((run) => run.verified).map(({ bytes }) => bytes[0]);
    const untouched = built.filter(({ start, end }) => end <= from || start >= to).map(({ data }) => data[0]);
    expect(numbers).toEqual(expect.arrayContaining(untouched));
  },
);

property(
  'a cut member gives what node:zlib makes of it alone, whatever is appended',
  150,
  { plans: members, appended: members, place },
  async ({ plans, appended, place }) => {
    const [cutOne, ...rest] = build([plans[0], ...appended]);
    const cut = cutOne.packed.subarray(0, Math.floor((place / 10_000) * cutOne.packed.length));
    const alone = cut.length ? nodeZlib.gunzipSync(cut, { finishFlush: nodeZlib.constants.Z_SYNC_FLUSH }) : [];
    const chunks = [];
    for await (const { bytes } of recover(concat(cut, ...rest.map(({ packed }) => packed)))) chunks.push(bytes);
    expect(concat(...chunks)).toEqual(concat(alone, ...rest.map(({ data }) => data)));
  },
);

property(
  'the search for headers, which skips bytes, finds what a look at every byte finds',
  2000,
  {
    pieces: fc.array(fc.constantFrom([0x1f], [0x8b], [8], [0], [99], [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3])),
    start: fc.nat(20),
    end: fc.nat(40),
  },
  ({ pieces, start, end }) => {
    const bytes = concat(...pieces);
    const expected = bytes.findIndex((_, at) => at >= start && at < end && isLikelyHeader(bytes, at));
    expect(findLikelyHeader(bytes, start, end)).toBe(expected);
  },
);
