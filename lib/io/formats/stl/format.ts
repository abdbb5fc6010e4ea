import type { Format } from '../../format.js';

/** Binary STL has no signature, and its header may even start with "solid". */
function isBinaryStl(head: Buffer, size: number | undefined): boolean {
  if (head.length < 84) return false;
  const count = head.readUInt32LE(80);
  if (size === 84 + 50 * count) return true;
  // Some writers leave the count too low, or at zero.
  if (size !== undefined && (size < 84 + 50 * count || (size - 84) % 50 !== 0)) return false;
  if (head.length < 134) return head.length === 84 && count === 0;
  const normal = Math.hypot(...[84, 88, 92].map((at) => head.readFloatLE(at)));
  const zeros = head.subarray(80, 134).includes(0);
  const blank = head.subarray(84, 134).every((byte) => byte === 0);
  return zeros && (count > 0 || !blank) && (normal === 0 || Math.abs(normal - 1) < 0.01);
}

export const STL: Format = {
  name: 'stl',
  title: 'STL file',
  extensions: ['.stl'],
  holds: 'mesh',
  binary: true,
  fits: isBinaryStl,
  resembles: (text) => /^\s*solid/i.test(text) && /^[ \t]*(facet\b|endsolid)/im.test(text),
  reader: () => import('./read.js'),
};
