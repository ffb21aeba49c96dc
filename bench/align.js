// Judges a recovery tool's output against the original. It needs no word from the tool on where its bytes belong.

const [GRAM, STEP, WINDOW] = [16, 4, 512];
const TABLE_BITS = 24;

function hashAt(bytes, at) {
  let hash = 0;
  for (let end = at + GRAM; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return hash >>> (32 - TABLE_BITS);
}

/** Returns a function that counts an output's right and wrong bytes. `isUnknown` marks those that the tool owned up to. */
export function judgeAgainst(original) {
  const places = new Int32Array(1 << TABLE_BITS);
  for (let at = 0; at + GRAM <= original.length; at += STEP) places[hashAt(original, at)] = at;

  return (output, isUnknown = new Uint8Array(output.length)) => {
    const endOf = (start) => Math.min(start + WINDOW, output.length);
    const matches = (start, shift) => {
      let count = 0;
      for (let at = start, end = endOf(start); at < end; at++)
        if (!isUnknown[at] && output[at] === original[at + shift]) count++;
      return count;
    };
    const windows = [];
    let shift = 0;
    for (let start = 0; start < output.length; start += WINDOW) {
      const known = isUnknown.subarray(start, endOf(start)).reduce((count, flag) => count + 1 - flag, 0);
      let right = matches(start, shift);
      for (let at = start; right < known && at < endOf(start) - GRAM; at += 3) {
        const candidate = places[hashAt(output, at)] - at;
        const count = candidate === shift || original[at + candidate] !== output[at] ? 0 : matches(start, candidate);
        if (count > right) [right, shift] = [count, candidate];
      }
      windows.push({ start, known, right, shift });
    }
    // A place is often found only some windows after it begins to hold.
    for (let at = windows.length - 2; at >= 0; at--) {
      const [window, { shift }] = [windows[at], windows[at + 1]];
      const right = window.right < window.known ? matches(window.start, shift) : 0;
      if (right >= window.right || window.right === window.known)
        Object.assign(window, { shift, right: Math.max(right, window.right) });
    }
    // Where fewer than half agree, those that do are chance.
    const right = windows.reduce((sum, window) => sum + (2 * window.right >= window.known ? window.right : 0), 0);
    return { right, wrong: windows.reduce((sum, { known }) => sum + known, 0) - right };
  };
}
