// Writes the files that stand for those under pako/lib. Each only passes on a part of a module that is already built.
import { mkdirSync, writeFileSync } from 'node:fs';

/** `path` has no extension. The original is CommonJS, so the ES module has the whole value as its default. */
function writeBoth(path, source, name, value) {
  const members = typeof value === 'object' ? Object.keys(value).filter((key) => /^[a-z]/i.test(key)) : [];
  const named = members.length ? `export const { ${members.join(', ')} } = value;\n` : '';
  writeFileSync(`${path}.js`, `import { ${name} as value } from '${source}.js';\nexport default value;\n${named}`);
  writeFileSync(`${path}.cjs`, `module.exports = require('${source}.cjs').${name};\n`);
}

export async function writePakoFiles() {
  const zlibFiles = await import('../dist/compat-pako-zlib.js');
  for (const dropIn of ['pako', 'pako1']) {
    mkdirSync(`dist/${dropIn}/zlib`, { recursive: true });
    for (const [name, value] of Object.entries(zlibFiles))
      writeBoth(`dist/${dropIn}/zlib/${name}`, '../../compat-pako-zlib', name, value);
    const source = `../compat-${dropIn}`;
    for (const path of [`dist/${dropIn}/deflate`, `dist/${dropIn}/inflate`]) {
      writeFileSync(`${path}.js`, `export * from '${source}.js';\nexport { default } from '${source}.js';\n`);
      writeFileSync(`${path}.cjs`, `module.exports = require('${source}.cjs');\n`);
    }
  }
}
