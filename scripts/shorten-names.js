import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { transform } from 'esbuild';
import ts from 'typescript';

// A user's minifier shortens variables but never properties, and the engine's make up an eighth of a small bundle. So
// the build shortens them: every member name that is declared in the engine and that nothing outside the package can
// know.

const ENGINE = /src[/\\](deflate|frame|gz|zlib|checksum[/\\](crc|adler)|io[/\\]codec\.ts)/;

/** Its names get the single letters: a decoder's bundle has the tightest budget. */
const DECODER = /decode|gz[/\\](header|deframer)\.ts/;

function forEachNode(node, visit) {
  visit(node);
  ts.forEachChild(node, (child) => forEachNode(child, visit));
}

const isMember = (node) =>
  ts.isClassElement(node) || ts.isTypeElement(node) || ts.isParameterPropertyDeclaration(node, node.parent);

const isPrivate = (node) => ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private;

/** The names by which `node` reaches a property, each with the declarations that it resolves to. */
function propertyUse(node, checker) {
  if (ts.isPropertyAccessExpression(node)) return [node.name.text, checker.getSymbolAtLocation(node.name)];
  const isBinding = ts.isBindingElement(node) && ts.isObjectBindingPattern(node.parent);
  if (!isBinding && !ts.isObjectLiteralElement(node)) return [];
  const name = (node.propertyName ?? node.name)?.text;
  const type = isBinding ? checker.getTypeAtLocation(node.parent) : checker.getContextualType(node.parent);
  return [name, name && type?.getNonNullableType().getProperty(name)];
}

/** Names that are safe to shorten, the most deserving first. `typesFolder` holds the public declarations. */
function internalNames(typesFolder) {
  const { fileNames, options } = ts.getParsedCommandLineOfConfigFile('tsconfig.json', {}, ts.sys);
  const publicFiles = readdirSync(typesFolder)
    .filter((name) => name.endsWith('.d.ts'))
    .map((name) => join(typesFolder, name));
  const program = ts.createProgram([...fileNames, ...publicFiles], options);
  const checker = program.getTypeChecker();
  const isOurs = (node) => fileNames.includes(node.getSourceFile().fileName);

  const uses = new Map();
  const kept = new Set(['constructor', 'BYTES_PER_ELEMENT']);
  for (const file of publicFiles) {
    forEachNode(program.getSourceFile(file), (node) => isMember(node) && !isPrivate(node) && kept.add(node.name?.text));
  }
  const declared = new Set();
  for (const file of fileNames) {
    forEachNode(program.getSourceFile(file), (node) => {
      if (ENGINE.test(file) && node.parent && isMember(node)) declared.add(node.name?.text);
      // A name in a string may be a key, and one that resolves outside the source belongs to the platform.
      if (ts.isStringLiteral(node)) kept.add(node.text);
      const [name, symbol] = propertyUse(node, checker);
      if (symbol?.declarations?.some((declaration) => !isOurs(declaration))) kept.add(name);
      uses.set(name, (uses.get(name) ?? 0) + (DECODER.test(file) ? 1 : 0.01));
    });
  }
  return [...declared]
    .filter((name) => name && !kept.has(name))
    .sort((a, b) => (uses.get(b) ?? 0) - (uses.get(a) ?? 0));
}

/** By how often they occur in minified code, so that they compress well. */
const LETTERS = 'tesinrhoalcudfpgymbwkxvEBCAILSMOPRTUDFGHNVWYJKQXZjqz_$';

/** A rollup plugin. The code stays formatted, and keeps its names for variables, functions and classes. */
export function shortenNames(typesFolder) {
  const names = internalNames(typesFolder);
  const shortName = (index) =>
    LETTERS[index % LETTERS.length] + (index < LETTERS.length ? '' : Math.floor(index / LETTERS.length));
  const options = {
    mangleProps: new RegExp(`^(${names.join('|')})$`),
    mangleCache: Object.fromEntries(names.map((name, index) => [name, shortName(index)])),
  };
  return { name: 'shorten-names', transform: async (code) => (await transform(code, options)).code };
}
