import { GzIndex, httpSource, openBgzf, openGzip } from 'flate2-ts/seek';

async function digest(bytes) {
  const hash = new Uint8Array(await crypto.subtle.digest('SHA-256', bytes));
  return Array.from(hash, (byte) => byte.toString(16).padStart(2, '0')).join('');
}

async function readFrom(origin, { range, virtualRange }) {
  const open = async (name) => {
    const index = GzIndex.from(await (await fetch(`${origin}/${name}.gzi`)).arrayBuffer());
    return await openGzip(new URL(`${origin}/${name}`), { index });
  };
  let requests = 0;
  const counted = (url, init) => (requests++, fetch(url, init));
  const bam = await openBgzf(httpSource(`${origin}/reads.bam`, { fetch: counted }));
  const records = await digest(await bam.readVirtual(...virtualRange.map(BigInt)));
  const digests = {
    records,
    bam: await digest(await (await open('reads.bam')).read(...range)),
    bgzip: await digest(await (await open('reads.bgz')).read(...range)),
    gzip: await digest(await (await open('reads.gzip')).read(...range)),
    // Without an index this asks for a range that is the whole file.
    whole: await digest(await (await openGzip(new URL(`${origin}/small.gzip`))).read(0, 1e6)),
  };
  return { digests, requests };
}

/** Resolves to what each server gave, or to why it failed, as JSON. */
export async function readFromAll({ origins, ...ranges }) {
  const results = {};
  for (const [name, origin] of Object.entries(origins)) results[name] = await readFrom(origin, ranges).catch(String);
  return JSON.stringify(results);
}
