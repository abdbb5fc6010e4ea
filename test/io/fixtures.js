// Small files of every format, written from their specifications.

export const POINTS = [
  [1.5, -2.25, 3],
  [0.1, 1e-3, -7],
  [4500000.125, 6, 0],
];

export const text = (content) => Buffer.from(content);

const WRITERS = {
  u8: ['setUint8', 1],
  i32: ['setInt32', 4],
  u32: ['setUint32', 4],
  f32: ['setFloat32', 4],
  f64: ['setFloat64', 8],
};

/** Numbers of one type, as bytes. */
export function pack(type, values, littleEndian = true) {
  const [method, size] = WRITERS[type];
  const view = new DataView(new ArrayBuffer(size * values.length));
  values.forEach((value, at) => view[method](size * at, value, littleEndian));
  return Buffer.from(view.buffer);
}

/** A stream that delivers a few bytes at a time, and whose length is not known. */
export async function* dribble(bytes, step = 7) {
  for (let at = 0; at < bytes.length; at += step) yield bytes.subarray(at, at + step);
}

export function ply(
  encoding,
  { points = POINTS, faces = [[0, 1, 2]], eol = '\n', type = 'f64', element = 'face' } = {},
) {
  const name = type === 'f64' ? 'double' : 'float';
  const header = [
    'ply',
    `format ${encoding} 1.0`,
    'comment a fixture',
    `element vertex ${points.length}`,
    'property uchar label',
    ...['x', 'y', 'z'].map((axis) => `property ${name} ${axis}`),
    `element ${element} ${faces.length}`,
    'property list uchar int vertex_indices',
    'property uchar flag',
    'end_header',
    '',
  ].join(eol);
  if (encoding === 'ascii') {
    const rows = [
      ...points.map((point) => [10, ...point]),
      ...faces.map((face) => [face.length, ...face, 1]),
    ];
    return text(header + rows.map((row) => row.join(' ') + eol).join(''));
  }
  const little = encoding === 'binary_little_endian';
  return Buffer.concat([
    text(header),
    ...points.flatMap((point) => [pack('u8', [10]), pack(type, point, little)]),
    ...faces.flatMap((face) => [
      pack('u8', [face.length]),
      pack('i32', face, little),
      pack('u8', [1]),
    ]),
  ]);
}

/** LZF of literals, and of matches for runs of one byte. */
function lzf(bytes) {
  const packed = [];
  for (let at = 0; at < bytes.length;) {
    let run = 0;
    while (at > 0 && run < 264 && bytes[at + run] === bytes[at - 1]) run++;
    if (run >= 9) packed.push(7 << 5, run - 9, 0);
    else if (run >= 3) packed.push((run - 2) << 5, 0);
    else packed.push(0, bytes[at]);
    at += run >= 3 ? run : 1;
  }
  return Buffer.from(packed);
}

export function pcd(encoding, points = POINTS, claimed = points.length) {
  const header = text(
    '# .PCD v0.7\nVERSION 0.7\nFIELDS x y z label\nSIZE 4 4 4 2\nTYPE F F F U\nCOUNT 1 1 1 2\n' +
      `WIDTH ${claimed}\nHEIGHT 1\nPOINTS ${claimed}\nDATA ${encoding}\n`,
  );
  if (encoding === 'ascii')
    return text(header + points.map((point) => `${point.join(' ')} 0 0\n`).join(''));
  if (encoding === 'binary')
    return Buffer.concat([
      header,
      pack(
        'f32',
        points.flatMap((point) => [...point, 0]),
      ),
    ]);
  const planes = [0, 1, 2].map((axis) =>
    pack(
      'f32',
      points.map((point) => point[axis]),
    ),
  );
  const body = Buffer.concat([...planes, Buffer.alloc(4 * points.length)]);
  const packed = lzf(body);
  return Buffer.concat([header, pack('u32', [packed.length, body.length]), packed]);
}

export const LAS_INTEGERS = [
  [1, 2, 3],
  [-2000000000, 2000000000, 0],
];
export const LAS_SCALE = 0.001;
export const LAS_OFFSET = 4500000;

export function las(minor, format, claimed = LAS_INTEGERS.length) {
  const stride = [20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67][format] + 3;
  const header = Buffer.alloc([227, 227, 227, 235, 375][minor]);
  // Version 1.0 marks the start of the points with two bytes.
  const gap = Buffer.from(minor === 0 ? [0xdd, 0xcc] : []);
  header.write('LASF');
  header.set([1, minor], 24);
  header.writeUInt16LE(header.length, 94);
  header.writeUInt32LE(header.length + gap.length, 96);
  header[104] = format;
  header.writeUInt16LE(stride, 105);
  header.writeUInt32LE(claimed, minor === 4 ? 247 : 107);
  header.set(pack('f64', [LAS_SCALE, LAS_SCALE, LAS_SCALE, LAS_OFFSET, LAS_OFFSET, 0]), 131);
  const records = LAS_INTEGERS.map((point) => {
    const record = Buffer.alloc(stride);
    record.set(pack('i32', point));
    record.writeUInt16LE(500, 12);
    // Class 2, beside flags that must not leak into it.
    record.set(format < 6 ? [0x80 | 2, 0] : [0xff, 2], 15);
    return record;
  });
  return Buffer.concat([header, gap, ...records]);
}

export const SQUARE = [
  [0, 0, 0, 1, 0, 0, 1, 1, 0],
  [0, 0, 0, 1, 1, 0, 0, 1, 0],
];

export function binaryStl(triangles = SQUARE, claimed = triangles.length) {
  const header = Buffer.alloc(80, ' ');
  header.write('solid, though binary');
  const records = triangles.flatMap((corners) => [
    pack('f32', [0, 0, 1, ...corners]),
    Buffer.alloc(2),
  ]);
  return Buffer.concat([header, pack('u32', [claimed]), ...records]);
}

export function textStl(triangles = SQUARE) {
  const vertices = (corners) =>
    [0, 3, 6].map((at) => `  vertex ${corners.slice(at, at + 3).join(' ')}\n`).join('');
  const facets = triangles.map(
    (corners) => `facet normal 0 0 1\n outer loop\n${vertices(corners)} endloop\nendfacet\n`,
  );
  return text(`solid vertex test\n${facets.join('')}endsolid vertex test\n`);
}

export const OBJ = 'v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1 4/1\n';

export const feature = (geometry, properties = {}) => ({ type: 'Feature', properties, geometry });
export const point = (...coordinates) => ({ type: 'Point', coordinates });
export const square = (x, y, side) => ({
  type: 'Polygon',
  coordinates: [
    [
      [x, y],
      [x + side, y],
      [x + side, y + side],
      [x, y + side],
      [x, y],
    ],
  ],
});
export const collection = (features, members = {}) =>
  JSON.stringify({ type: 'FeatureCollection', features, ...members });

/** A variable-length record of LAS. */
export function lasRecord(user, id, payload, extended = false) {
  const head = Buffer.alloc(extended ? 60 : 54);
  head.write(user, 2);
  head.writeUInt16LE(id, 18);
  head.writeUInt16LE(payload.length, 20);
  return Buffer.concat([head, payload]);
}

export const wktRecord = (wkt, extended) =>
  lasRecord('LASF_Projection', 2112, text(`${wkt}\0`), extended);

export function keysRecord(keys) {
  const entries = Object.entries(keys).flatMap(([key, value]) => [Number(key), 0, 1, value]);
  const directory = Uint16Array.of(1, 1, 0, entries.length / 4, ...entries);
  return lasRecord('LASF_Projection', 34735, Buffer.from(directory.buffer));
}

/** Describes one attribute of extra bytes. Code 1 is a byte, and 4 is a signed 16-bit integer. */
export function extraRecord(name, code, noData, extended) {
  const descriptor = Buffer.alloc(192);
  descriptor.set([code, noData === undefined ? 0 : 1], 2);
  descriptor.write(name, 4);
  descriptor.writeBigInt64LE(BigInt(noData ?? 0), 40);
  return lasRecord('LASF_Spec', 4, descriptor, extended);
}

/** LAS whose points are `{ at: [x, y, z] in steps, flags: byte 15, extra: bytes }`. */
export function lasFile(points, options = {}) {
  const { minor = 4, format = 6, records = [], after = [], encoding = 0 } = options;
  const { scale = 0.01, offset = 0, count = points.length, legacyCount = 0 } = options;
  const length = { 0: 20, 1: 28, 3: 34, 6: 30, 7: 36 }[format];
  const stride = length + (points[0]?.extra?.length ?? 0);
  const header = Buffer.alloc([227, 227, 227, 235, 375, 393][minor]);
  const pointsAt = Buffer.concat([header, ...records]).length;
  header.write('LASF');
  header[6] = encoding;
  header.set([1, minor], 24);
  header.writeUInt16LE(header.length, 94);
  header.set(pack('u32', [pointsAt, records.length]), 96);
  header[104] = format;
  header.writeUInt16LE(stride, 105);
  header.writeUInt32LE(minor < 4 ? count : legacyCount, 107);
  const bounds = [0, 1, 2].flatMap((axis) =>
    [Math.max, Math.min].map((end) => end(...points.map(({ at }) => at[axis])) * scale + offset),
  );
  header.set(pack('f64', [scale, scale, scale, offset, offset, offset, ...bounds]), 131);
  if (minor >= 4)
    header.set(pack('u32', [pointsAt + stride * points.length, 0, after.length, count]), 235);
  const body = points.map(({ at, flags = 0, extra = [], colour }, row) => {
    const record = Buffer.alloc(stride);
    record.set(pack('i32', at));
    record.set([100 + row, 0, format < 6 ? 0x09 : 0x11, flags], 12);
    if (colour) record.set(Buffer.from(Uint16Array.from(colour).buffer), length - 6);
    record.set(extra, length);
    return record;
  });
  return Buffer.concat([header, ...records, ...body, ...after]);
}
