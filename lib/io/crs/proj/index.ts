// All that needs PROJ. This module is imported only when it is first wanted.
import { FormatError } from '../../../core/base/errors.js';
import { type Crs, declarationOf, type Dialect, titleOf, WGS84 } from '../crs.js';
import type { GeoKeys } from '../geo-keys.js';
import { IDENTITY, type Transformation } from '../transformation.js';
import { wktOfKeys } from './geo-keys.js';
import { loadProj, type Proj } from './library.js';
import { exported } from './objects.js';
import { planRoute, RouteTransformation } from './route.js';
import { readSystem } from './system.js';

const MOST_REMEMBERED = 64;

/** Remembers the latest results of a function, since a search of PROJ's database takes milliseconds. */
function remembered<Keys extends string[], Value>(
  make: (proj: Proj, ...keys: Keys) => Value,
): (proj: Proj, ...keys: Keys) => Value {
  const caches = new WeakMap<Proj, Map<string, Value>>();
  return (proj, ...keys) => {
    const cache = caches.get(proj) ?? new Map<string, Value>();
    const key = keys.join('\0');
    const value = cache.has(key) ? (cache.get(key) as Value) : make(proj, ...keys);
    cache.delete(key);
    caches.set(proj, cache.set(key, value));
    for (const oldest of cache.keys()) if (cache.size > MOST_REMEMBERED) cache.delete(oldest);
    return value;
  };
}

const systemOf = remembered(readSystem);

const routeOf = remembered((proj, from: string, to: string) => {
  const [source, target, wgs84] = [from, to, WGS84.name].map((text) => systemOf(proj, text));
  return source && target && wgs84 && planRoute(proj, source, target, wgs84);
});

export async function findCrs(text: string): Promise<Crs | undefined> {
  const proj = await loadProj();
  const crs = systemOf(proj, text)?.crs;
  return crs && !proj.isBroken ? structuredClone(crs) : undefined;
}

export async function findDefinition(crs: Crs, dialect: Dialect): Promise<string | undefined> {
  const proj = await loadProj();
  const system = systemOf(proj, declarationOf(crs));
  return system && exported(proj, system.whole, dialect);
}

const wktOf = remembered((proj, keys: string) =>
  wktOfKeys(proj, new Map(JSON.parse(keys) as GeoKeys)),
);

export async function findWktOfKeys(keys: GeoKeys): Promise<string | undefined> {
  return wktOf(await loadProj(), JSON.stringify([...keys]));
}

export async function findTransformation(from: Crs, to: Crs): Promise<Transformation> {
  const proj = await loadProj();
  const route = routeOf(proj, declarationOf(from), declarationOf(to));
  if (route === 'idle') return IDENTITY;
  if (route && !proj.isBroken) return new RouteTransformation(route);
  const isAtFault = from.kind === 'other' || !routeOf(proj, declarationOf(from), WGS84.name);
  throw new FormatError(`no transformation is known for ${titleOf(isAtFault ? from : to)}`);
}
