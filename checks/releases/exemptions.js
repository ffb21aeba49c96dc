/** Whether an entry of releases.json covers the test or type probe called `name`. A `*` stands for any text. */
export function covers(pattern, name) {
  const parts = pattern.split('*').map((part) => part.replace(/[^\w\s]/g, '\\$&'));
  return new RegExp(`^${parts.join('.*')}$`, 's').test(name);
}

/** The patterns of a list of `{ reason, names }`. */
export const patternsOf = (exemptions) => exemptions.flatMap(({ names }) => names);
