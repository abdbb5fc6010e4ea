// The rules that imports follow, in lib/ and in native/; docs/architecture.md gives the reasons.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';

const root = new URL('..', import.meta.url);

/** A folder may import those before it. */
const LAYERS = [
  'simd',
  'core',
  'geometry',
  'search',
  'indexes',
  'robot',
  'planning',
  'wgs84',
  'table',
  'io',
  'pipeline',
  'cli',
  'addon',
];

/** The file that an import or an include names, from the root; `undefined` for a package. */
export function resolve(file, specifier) {
  if (file.startsWith('native/')) return `native/${specifier}`;
  if (!specifier.startsWith('.')) return undefined;
  return posix.join(posix.dirname(file), specifier).replace(/\.js$/, '.ts');
}

/** For each source file of `lib` or `native`, those that it imports. */
export function importGraph(tree) {
  const statement = /(?:\bfrom |\bimport\()'([^']+)'|^#include "([^"]+)"/gm;
  const importsOf = (file) =>
    Array.from(readFileSync(new URL(file, root), 'utf8').matchAll(statement), (match) =>
      resolve(file, match[1] ?? match[2]),
    ).filter(Boolean);
  const files = readdirSync(new URL(tree, root), { recursive: true })
    .map((file) => `${tree}/${file.replaceAll('\\', '/')}`)
    .filter((file) => /\.(ts|[ch]pp)$/.test(file));
  return new Map(files.map((file) => [file, importsOf(file)]));
}

/** A shortest chain of imports from one node to another, if there is one. */
function chain(from, to, next) {
  const chains = new Map([[from, [from]]]);
  for (const [node, path] of chains) {
    if (node === to) return path;
    for (const after of next(node)) if (!chains.has(after)) chains.set(after, [...path, after]);
  }
  return undefined;
}

function folderCircle(graph, file, target) {
  const [ours, theirs] = [file, target].map((path) => posix.dirname(path).split('/'));
  const depth = ours.findIndex((name, at) => name !== theirs[at]);
  // A folder and those inside it are one unit to everything else.
  if (depth < 0 || depth >= theirs.length) return undefined;
  const parent = `${ours.slice(0, depth).join('/')}/`;
  const siblingOf = (path) =>
    path.startsWith(parent) ? path.split('/').slice(depth, -1)[0] : undefined;
  const next = (folder) =>
    [...graph]
      .flatMap(([path, imports]) => (siblingOf(path) === folder ? imports.map(siblingOf) : []))
      .filter(Boolean);
  return chain(theirs[depth], ours[depth], next);
}

/** Why `file` may not import `target`, or `undefined` if it may. */
export function importProblem(graph, file, target) {
  const [[tree, layer, family], [, targetLayer, targetFamily, ...inside]] = [file, target].map(
    (path) => path.split('/'),
  );
  const isEntry = family === undefined;
  if (!isEntry && !(LAYERS.includes(layer) && LAYERS.indexOf(targetLayer) <= LAYERS.indexOf(layer)))
    return `${layer} may not import ${targetLayer}: the layers are ${LAYERS.join(', ')}`;

  const isForeign = targetLayer === 'indexes' && !(layer === 'indexes' && family === targetFamily);
  if (isForeign && tree === 'lib' && inside.join('/') !== 'index.ts')
    return `import the ${targetFamily} family through its index.ts`;
  if (/\/fallback\/(?!kernels\.ts)/.test(target) && !file.includes('/fallback/'))
    return 'outside a fallback folder, only its kernels.ts may be imported';

  const circle =
    chain(target, file, (path) => graph.get(path) ?? []) ?? folderCircle(graph, file, target);
  return circle && `this closes a circle: ${circle.join(' -> ')}`;
}

/** Every import of a tree that breaks a rule, as a line of text. */
export function importProblems(tree) {
  const graph = importGraph(tree);
  return [...graph].flatMap(([file, imports]) =>
    imports.flatMap((target) => {
      const problem = importProblem(graph, file, target);
      return problem === undefined ? [] : `${file}: ${target}: ${problem}`;
    }),
  );
}
