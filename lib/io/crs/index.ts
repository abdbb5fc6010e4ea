import { outOfRange } from '../../core/base/errors.js';
import type { Crs } from './crs.js';
import { findSystem } from './systems.js';

export { type Crs, WGS84 } from './crs.js';
export { declaredCrs } from './systems.js';
export { titleOf, type Transformation, transformation } from './transformation.js';

/** The system that the user names, by the option called `option`. */
export async function resolveCrs(text: string, option = 'crs'): Promise<Crs> {
  const system = await findSystem(text);
  if (system) return system.crs;
  throw outOfRange(
    option,
    'a known code such as EPSG:25831, or WKT, PROJJSON or a PROJ string',
    text,
  );
}
