// The two sides of every kernel: its TypeScript interface, and the C++ function behind it.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import ts from 'typescript';
import { describe, expect, it } from 'vitest';
import { loadAddon } from '../../dist/core/backend/addon.js';
import { root } from '../support/expectations.js';

const sources = readdirSync(join(root, 'lib'), { recursive: true })
  .map((file) => join(root, 'lib', file))
  .filter((file) => /fallback.kernels\.ts$/.test(file));
const program = ts.createProgram(sources, {
  strict: true,
  module: ts.ModuleKind.NodeNext,
  types: [],
});
const checker = program.getTypeChecker();

/** A kernel as TypeScript declares it. `folder` is that of its kernel.ts, under lib. */
function declared(member) {
  const signature = checker.getTypeOfSymbol(member).getCallSignatures()[0];
  const { parameters } = signature.declaration;
  return {
    names: parameters.map(({ name }) => name.getText()),
    types: parameters.map(({ type, questionToken }) => type.getText() + (questionToken ? '?' : '')),
    result: checker.typeToString(signature.getReturnType()),
    folder: relative(join(root, 'lib'), dirname(signature.declaration.getSourceFile().fileName)),
  };
}

/** Each `Fallback`, as its group and its kernels by name. */
const groups = sources
  .flatMap((file) => program.getSourceFile(file).statements.filter(ts.isVariableStatement))
  .flatMap(({ declarationList }) => declarationList.declarations)
  .filter(({ type }) => type?.typeName?.getText() === 'Fallback')
  .map(({ type, initializer }) => [
    initializer.properties.find(({ name }) => name.getText() === 'group').initializer.text,
    Object.fromEntries(
      checker
        .getTypeFromTypeNode(type.typeArguments[0])
        .getProperties()
        .map((member) => [member.name, declared(member)]),
    ),
  ]);

/** The names of the parameters of a C++ kernel, which the addon cannot report. */
function nativeNames(folder, kernel) {
  const text = readdirSync(join(root, 'native', folder))
    .filter((file) => /kernels\.[ch]pp$/.test(file))
    .map((file) => readFileSync(join(root, 'native', folder, file), 'utf8'))
    .join('');
  const definitions = text.matchAll(
    new RegExp(String.raw`^(?:  static )?\w+ ${kernel}\(([^)]*)\) \{`, 'gm'),
  );
  const names = Array.from(definitions, ([, list]) => list.match(/\w+(?=,|$)/g)).at(-1);
  // TypeScript holds a block as its bytes.
  return names
    ?.filter((name) => name !== 'scratch')
    .map((name) => name.replace(/^block$/, 'bytes').replace(/Block$/, ''));
}

describe.each(Object.entries(loadAddon().sets))('the %s kernels', (_, native) => {
  it('are those that TypeScript declares', () => {
    const listed = (entries) =>
      entries
        .flatMap(([group, kernels]) => Object.keys(kernels).map((name) => `${group}.${name}`))
        .sort();
    expect(listed(Object.entries(native))).toEqual(listed(groups));
  });

  it.each(groups)('of %s have the same parameters and results on both sides', (group, kernels) => {
    for (const [name, { names, types, result, folder }] of Object.entries(kernels)) {
      const nativeTypes = native[group][name].types.split(', ');
      const nativeResult = nativeTypes.pop();
      // A caller may give up the background, and a count of hits is one form of answer.
      const neverWaits = types.at(-1) === 'false';
      const waits = nativeTypes.at(-1) === 'Async' && !neverWaits;
      expect(nativeTypes, name).toEqual(neverWaits ? types.with(-1, 'Async') : types);
      expect(
        [
          waits ? `MaybePromise<${nativeResult}>` : nativeResult,
          nativeResult === 'number' && !waits && 'Answer',
        ],
        name,
      ).toContain(result);
      expect(nativeNames(folder, name), name).toEqual(
        names.filter((each) => each !== 'allocate' && each !== 'async'),
      );
    }
  });
});
