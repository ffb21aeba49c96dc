// Inputs on which /native must agree with the root. The check on Bun uses them too.
import nodeZlib from 'node:zlib';
import fc from 'fast-check';
import { damaged, damages, outcome } from './damage.js';
import { cook, prose, recipes } from './data.js';

const dictionary = prose(500);

export const decodingCases = {
  recipe: recipes(4000),
  pair: fc.constantFrom(['gzipSync', 'gunzip'], ['deflateSync', 'unzlib'], ['deflateRawSync', 'inflateRaw']),
  isDetected: fc.boolean(),
  usesDictionary: fc.boolean(),
  damage: damages,
  room: fc.constantFrom(undefined, undefined, 30, 50_000),
  options: fc.oneof(
    fc.constant({}),
    fc.record(
      {
        verify: fc.boolean(),
        trailing: fc.constantFrom('padding', 'reject', 'ignore'),
        maxOutput: fc.constantFrom(0, 40, 1e6),
        windowBits: fc.constantFrom(9, 15),
        encoding: fc.constant('utf-8'),
      },
      { requiredKeys: [] },
    ),
  ),
};

/** What each library makes of one case. */
export function verdictsOn(
  { recipe, pair: [encode, decode], isDetected, usesDictionary, damage, room, options },
  ...libraries
) {
  const shared = usesDictionary && decode !== 'gunzip' ? { dictionary } : {};
  const input = damaged(nodeZlib[encode](cook(recipe), shared), damage);
  return libraries.map((library) => {
    const given = { ...options, ...shared, ...(room && { output: new Uint8Array(room) }) };
    const run = () => library[isDetected ? 'decompress' : decode](input, Object.keys(given).length ? given : undefined);
    return outcome(run, 'name', 'code', 'message', 'offset', 'partial');
  });
}
