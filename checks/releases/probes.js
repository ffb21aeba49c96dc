// One-line programs that use each export of a release in the ways that its declarations allowed.
import ts from 'typescript';

const { SymbolFlags, ModifierFlags } = ts;

export const targetOf = (checker, symbol) =>
  symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;

export const isType = ({ flags }) => flags & (SymbolFlags.Class | SymbolFlags.Interface | SymbolFlags.TypeAlias);

/** In a release's declarations, an exported class or type gets this name. See `declarations.js`. */
export const releasedName = (name) => `Released${name}`;

const some = (type) => `(null! as ${type})`;
const assigning = (from, to) => `const value: ${to} = ${some(from)};`;

/**
 * Probes for a function or method. `was` and `now` are its type in the release and in the installed package.
 * Each probe is a pair of what it tries and its code.
 */
function* callProbes(type, was, now) {
  const signatures = type.getCallSignatures();
  if (!signatures.length) return;
  const sameResult = (args) => `let result = ${some(was)}(${args}); result = ${some(now)}(${args});`;
  yield ['call', sameResult(`...${some(`Parameters<${was}>`)}`)];
  yield ['ReturnType', assigning(`ReturnType<${now}>`, `ReturnType<${was}>`)];
  yield ['Parameters', assigning(`Parameters<${was}>`, `Parameters<${now}>`)];

  const most = Math.max(...signatures.map(({ parameters }) => parameters.length));
  for (let count = 1; count <= most; count++) {
    const names = Array.from({ length: count }, (_, index) => `argument${index}`);
    const wrapping = (args) => `const wrapper: ${now} = (${names}) => ${some(now)}(${args});`;
    yield [`call with ${count} of type any`, sameResult(names.map(() => some('any')))];
    yield [`wrapper of ${count}`, wrapping(names)];
    yield [`wrapper of ${count} that copies options`, wrapping([...names.slice(0, -1), `{ ...${names.at(-1)} }`])];
  }
}

/** The public members that the release itself declares, and not those that come from `Error` or `Transform`. */
function ownMembers(checker, type) {
  return checker.getPropertiesOfType(type).filter(({ name, declarations: [declaration] = [] }) => {
    if (!declaration || name.startsWith('__@') || name.startsWith('#')) return false;
    const isHidden = ts.getCombinedModifierFlags(declaration) & ModifierFlags.NonPublicAccessibilityModifier;
    return !isHidden && !/node_modules\/(?!flate2-ts)/.test(declaration.getSourceFile().fileName);
  });
}

function* memberProbes(checker, type, was, now) {
  for (const member of ownMembers(checker, type)) {
    const key = `[${JSON.stringify(member.name)}]`;
    // An optional property is an option, which may come to take more kinds of value.
    const reading = member.flags & SymbolFlags.Optional ? `${some(now)}${key};` : assigning(now + key, was + key);
    const probes = [
      ['read', reading],
      ['write', `${some(now)}${key} = ${some(was + key)};`],
      ...callProbes(checker.getTypeOfSymbol(member), was + key, now + key),
    ];
    for (const [use, code] of probes) yield [`.${member.name}: ${use}`, code];
  }
}

/** `wasPath` leads to the export in the release, and `path` in the installed package. */
function* exportProbes(checker, { symbol, wasPath, path }) {
  const isClass = symbol.flags & SymbolFlags.Class;
  const named = (probes) => [...probes].map(([use, code]) => [`: ${use}`, code]);

  if (isType(symbol)) {
    const parameters = symbol.declarations[0].typeParameters?.filter((parameter) => !parameter.default) ?? [];
    const [was, now] = [wasPath, path].map((name) =>
      parameters.length ? `${name}<${parameters.map(() => 'any')}>` : name,
    );
    yield [': name', `let value: ${now};`];
    yield [': literal', assigning(was, now)];
    yield* memberProbes(checker, checker.getDeclaredTypeOfSymbol(symbol), was, now);
  }
  if (symbol.flags & SymbolFlags.Value) {
    const type = checker.getTypeOfSymbol(symbol);
    const [was, now] = [`typeof ${wasPath}`, `typeof ${path}`];
    if (isClass) {
      yield [': new', `new ${path}(...${some(`ConstructorParameters<${was}>`)});`];
      yield [': extends', `class Derived extends ${path} {}`];
    } else {
      yield [': read', assigning(now, was)];
    }
    yield* named(callProbes(type, was, now));
    yield* memberProbes(checker, type, `(${was})`, `(${now})`);
  }
}

/** Picking one of two functions with `?:` gives a union, which can be called only if their signatures combine. */
function* choiceProbes(checker, functions) {
  const kindOf = ({ symbol }) => {
    const signature = checker.getTypeOfSymbol(symbol).getCallSignatures().at(-1);
    return signature.parameters.map(({ name }) => name).join();
  };
  for (const [index, first] of functions.entries()) {
    const second = functions.slice(index + 1).find((other) => kindOf(other) === kindOf(first));
    if (!second) continue;
    const choice = `(Math.random() ? ${first.path} : ${second.path})`;
    const { length } = checker.getTypeOfSymbol(first.symbol).getCallSignatures().at(-1).parameters;
    const parameter = (index) => some(`Parameters<typeof ${first.wasPath}>[${index}]`);
    const required = Array.from({ length: Math.max(length - 1, 0) }, (_, index) => parameter(index));
    yield [`${first.name} or ${second.name}: call`, `${choice}(${[...required, parameter(length - 1)]});`];
    yield [`${first.name} or ${second.name}: call with no options`, `${choice}(${[...required, '{}']});`];
  }
}

/**
 * Yields a name and a line of code for each use of each export of `module`, which the code calls `path`.
 * `aliasOf` gives the name under which the code has imported one of the release's files.
 */
export function* moduleProbes(checker, module, path, aliasOf) {
  const homeOf = ({ declarations }) => aliasOf(declarations[0].getSourceFile());
  const functions = [];
  for (const exported of checker.getExportsOfModule(module)) {
    const { name } = exported;
    const symbol = targetOf(checker, exported);
    if (symbol.flags & SymbolFlags.ValueModule && !(symbol.flags & SymbolFlags.Function)) {
      for (const [use, code] of moduleProbes(checker, symbol, `${path}.${name}`, aliasOf))
        yield [`${name}.${use}`, code];
      continue;
    }
    const wasPath = isType(symbol) ? `${homeOf(symbol)}.${releasedName(symbol.name)}` : `${homeOf(module)}.${name}`;
    const found = { name, symbol, wasPath, path: `${path}.${name}` };
    for (const [use, code] of exportProbes(checker, found)) yield [name + use, code];
    if (symbol.flags & SymbolFlags.Value && checker.getTypeOfSymbol(symbol).getCallSignatures().length)
      functions.push(found);
  }
  yield* choiceProbes(checker, functions);
}
