import { extname } from 'node:path';
import { isFloat32, typedArrayName } from '../core/base/arrays.js';
import { checkCallback, checkOptions, checkWhole } from '../core/base/checks.js';
import { outOfRange, wrongType } from '../core/base/errors.js';
import { MAX_COORDINATE } from '../core/base/limits.js';
import { badCoordinate, flatten, type Rows, wrongWidth } from '../core/input/rows.js';
import { writeAtomically } from './bytes/atomic-file.js';
import { warn } from './options.js';
import { formatOfPath } from './registry.js';

/** LAS is not among them, as it rounds coordinates. */
const EXTENSIONS = ['.ply', '.pcd', '.xyz'];

/** Options of {@link writePoints}. */
export interface WriteOptions {
  /** 2 or 3. Required for flat data, inferred from rows. */
  dimensions?: number;
  /** Hears of what other programs may misread, such as float64 in PCD. Default: `process.emitWarning`. */
  onWarning?: (message: string) => void;
}

/**
 * Writes coordinates at full precision as binary PLY, binary PCD or XYZ text, by the extension of
 * `path`. The file appears only once it is complete.
 */
export async function writePoints(
  path: string,
  points: Rows,
  options?: WriteOptions,
): Promise<void> {
  checkOptions(options, ['dimensions', 'onWarning']);
  checkCallback(options?.onWarning, 'onWarning');
  if (typeof path !== 'string') throw wrongType('path', 'a string', path);
  const extension = extname(path).toLowerCase();
  const writeCloud = EXTENSIONS.includes(extension) && formatOfPath(path)?.cloudWriter;
  if (!writeCloud)
    throw outOfRange('the extension of path', `one of ${EXTENSIONS.join(', ')}`, extname(path));
  const dimensions =
    options?.dimensions === undefined
      ? undefined
      : checkWhole(options.dimensions, 'dimensions', 2, 3);
  const { values, width } = flatten(points, 'points', dimensions);
  if (width === 1 || width > 3) throw wrongWidth('points row 0', '2 or 3', width);
  const copy =
    typedArrayName(values) === 'Float32Array' ? new Float32Array(values) : new Float64Array(values);
  const limit = MAX_COORDINATE[isFloat32(copy) ? 'float32' : 'float64'];
  const bad = copy.findIndex((value) => !(Math.abs(value) <= limit));
  if (bad >= 0) throw badCoordinate(`points row ${Math.floor(bad / width)}`, copy[bad], limit);
  await writeAtomically(path, (write) =>
    writeCloud(write, {
      parts: [{ name: path, points: copy }],
      dimensions: width || 3,
      warn: (message) => warn(options ?? {}, `${path}: ${message}`),
    }),
  );
}
