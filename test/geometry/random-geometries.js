const TYPES = ['Point', 'LineString', 'Polygon', 'MultiPoint', 'MultiLineString', 'MultiPolygon'];

/**
 * Makes GeoJSON of every type, with nested collections, empty members and open rings. `position`
 * gives each vertex.
 */
export function geometryMaker(random, position) {
  const some = (least, most, make) =>
    Array.from(
      { length: random() < 0.08 ? 0 : least + Math.floor(random() * (most - least + 1)) },
      make,
    );
  const point = () => (random() < 0.08 ? [] : position());
  const line = () => some(1, random() < 0.1 ? 90 : 6, position);
  const closed = (ring) => (random() < 0.9 ? [...ring, ...ring.slice(0, 1)] : ring);
  const polygon = () => some(1, 2, () => closed(line()));
  return function geometry(depth = 0) {
    const type = Math.floor(random() * (depth < 3 ? 7 : 6));
    if (type === 6)
      return { type: 'GeometryCollection', geometries: some(1, 3, () => geometry(depth + 1)) };
    const simple = [point, line, polygon][type % 3];
    return { type: TYPES[type], coordinates: type < 3 ? simple() : some(1, 3, simple) };
  };
}

/** The WKB of some GeoJSON whose positions all have the numbers that `axes` names: '', 'z', 'm' or 'zm'. */
export function toWkb(geometry, { axes = '', bigEndian = false, extended = false, srid } = {}) {
  const pieces = [];
  function write(length, method, value) {
    const piece = Buffer.alloc(length);
    piece[`write${method}${bigEndian ? 'BE' : 'LE'}`](value);
    pieces.push(piece);
  }
  const integer = (value) => write(4, 'UInt32', value);
  const list = (items, each) => [integer(items.length), ...items.map((item) => each(item))];
  function position(numbers) {
    for (let at = 0; at < 2 + axes.length; at++) write(8, 'Double', numbers[at] ?? NaN);
  }
  function add({ type, coordinates, geometries }, system) {
    const number = geometries ? 7 : TYPES.indexOf(type) + 1;
    const [z, m] = [...'zm'].map((axis) => Number(axes.includes(axis)));
    pieces.push(Buffer.of(bigEndian ? 0 : 1));
    if (!extended) integer(number + 1000 * z + 2000 * m);
    else integer(number + 2 ** 31 * z + 2 ** 30 * m + (system ? 2 ** 29 : 0));
    if (system) integer(system);
    if (number === 1) position(coordinates);
    else if (number === 2) list(coordinates, position);
    else if (number === 3) list(coordinates, (ring) => list(ring, position));
    else if (number === 7) list(geometries, add);
    else list(coordinates, (member) => add({ type: TYPES[number - 4], coordinates: member }));
  }
  add(geometry, srid);
  return Buffer.concat(pieces);
}
