// Coordinates alone, in the formats of point cloud tools.
import { type Floats, isFloat32 } from '../core/base/arrays.js';
import type { Write } from './atomic-file.js';
import { bytesOf } from './source.js';

const AXES = ['x', 'y', 'z'];
const POINTS_AT_ONCE = 2 ** 14;

type CloudWriter = (write: Write, points: Floats, dimensions: number) => Promise<void>;

async function writeBinary(write: Write, header: string[], points: Floats): Promise<void> {
  await write(`${header.join('\n')}\n`);
  await write(bytesOf(points));
}

const writePly: CloudWriter = (write, points, dimensions) => {
  const type = isFloat32(points) ? 'float' : 'double';
  const properties = AXES.slice(0, dimensions).map((axis) => `property ${type} ${axis}`);
  const count = points.length / dimensions;
  return writeBinary(
    write,
    [
      'ply',
      'format binary_little_endian 1.0',
      `element vertex ${count}`,
      ...properties,
      'end_header',
    ],
    points,
  );
};

const writePcd: CloudWriter = (write, points, dimensions) => {
  const each = (word: string | number): string => ` ${word}`.repeat(dimensions);
  const count = points.length / dimensions;
  const header = [
    'VERSION 0.7',
    `FIELDS ${AXES.slice(0, dimensions).join(' ')}`,
    `SIZE${each(points.BYTES_PER_ELEMENT)}`,
    `TYPE${each('F')}`,
    `COUNT${each(1)}`,
    `WIDTH ${count}`,
    'HEIGHT 1',
    'VIEWPOINT 0 0 0 1 0 0 0',
    `POINTS ${count}`,
    'DATA binary',
  ];
  return writeBinary(write, header, points);
};

const writeXyz: CloudWriter = async (write, points, dimensions) => {
  const step = POINTS_AT_ONCE * dimensions;
  for (let start = 0; start < points.length; start += step) {
    const words = Array.from(
      points.subarray(start, start + step),
      (value, at) => `${value}${(at + 1) % dimensions === 0 ? '\n' : ' '}`,
    );
    await write(words.join(''));
  }
};

/** By the extension of the output. */
export const CLOUD_WRITERS = new Map([
  ['.ply', writePly],
  ['.pcd', writePcd],
  ['.xyz', writeXyz],
]);
