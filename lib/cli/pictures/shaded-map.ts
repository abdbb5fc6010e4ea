// A map of one number for each shape: the shapes in shades of one ramp, and a legend beside them.
import { PNG } from 'pngjs';
import { type GeometryArray, LINE, POLYGON, typeOf } from '../../geometry/array/index.js';
import { Extent } from '../../pipeline/extent.js';
import { Canvas, type Colour } from './canvas.js';

export interface ShadedMap {
  shapes: GeometryArray;
  geographic: boolean;
  /** One for each shape; NaN where it has none. */
  values: Float64Array;
  title: string;
}

interface Class {
  /** The greatest value in it. */
  top: number;
  label: string;
  colour: Colour;
}

/** From pale yellow through green to dark blue, ever darker, so that the order survives in grey. */
const RAMP: Colour[] = [
  [252, 250, 204],
  [168, 218, 178],
  [70, 178, 192],
  [40, 118, 180],
  [30, 44, 128],
];
const MISSING: Colour = [214, 214, 214];
const OUTLINE: Colour = [96, 96, 104];
const INK: Colour = [30, 30, 30];
const CLASSES = 6;
const FILLED_SHARE = 0.95;

function shadeAt(share: number): Colour {
  const place = share * (RAMP.length - 1);
  const below = Math.min(Math.floor(place), RAMP.length - 2);
  return RAMP[below].map(
    (from, channel) => from + (RAMP[below + 1][channel] - from) * (place - below),
  );
}

function spell(value: number): string {
  const isPlain = Number.isInteger(value) && Math.abs(value) < 1e9;
  return String(isPlain ? value : Number(value.toPrecision(Math.abs(value) >= 1000 ? 6 : 4)));
}

/** Classes with equally many shapes, but a value that many share, such as 0, takes no more than one. */
function classesOf(values: Float64Array): Class[] {
  const sorted = values.filter((value) => !Number.isNaN(value)).sort();
  const ranges: [number, number][] = [];
  for (let start = 0; start < sorted.length;) {
    let end = start + Math.ceil((sorted.length - start) / (CLASSES - ranges.length));
    const top = sorted[end - 1];
    while (sorted[end] === top) end++;
    ranges.push([sorted[start], top]);
    start = end;
  }
  return ranges.map(([least, top], at) => ({
    top,
    label: least === top ? spell(top) : `${spell(least)} to ${spell(top)}`,
    colour: shadeAt(ranges.length > 1 ? at / (ranges.length - 1) : 0.5),
  }));
}

/** Longitudes on the narrower side of the globe, unbroken along each path, and as long as at the middle latitude. */
function flattened({ data: { xy, pathOffsets } }: GeometryArray): Float64Array {
  const pacific = xy.map((value, at) => (at % 2 === 0 && value < 0 ? value + 360 : value));
  const [usual, turned] = [xy, pacific].map((each) => new Extent(2).add(each));
  const width = ({ min, max }: Extent): number => max[0] - min[0];
  const flat = width(turned) < 0.8 * width(usual) ? pacific : xy.slice();
  for (let path = 1; path < pathOffsets.length; path++) {
    for (let at = 2 * pathOffsets[path - 1] + 2; at < 2 * pathOffsets[path]; at += 2) {
      const isAlongPole = Math.abs(flat[at + 1] + flat[at - 1]) === 180;
      if (!isAlongPole) flat[at] -= 360 * Math.round((flat[at] - flat[at - 2]) / 360);
    }
  }
  const shrink = Math.cos(((usual.min[1] + usual.max[1]) / 2) * (Math.PI / 180));
  return flat.map((value, at) => (at % 2 === 0 ? value * shrink : value));
}

/** The vertices in pixels, so that they fill a frame with north up. */
function inPixels({ shapes, geographic }: ShadedMap, width: number, height: number): Float64Array {
  const xy = geographic ? flattened(shapes) : shapes.data.xy;
  const { min, max } = new Extent(2).add(xy);
  const pixel = Math.max((max[0] - min[0]) / width, (max[1] - min[1]) / height) / FILLED_SHARE || 1;
  return xy.map((value, at) =>
    at % 2 === 0
      ? width / 2 + (value - (min[0] + max[0]) / 2) / pixel
      : height / 2 - (value - (min[1] + max[1]) / 2) / pixel,
  );
}

function drawShapes(canvas: Canvas, map: ShadedMap, colours: Colour[], width: number): void {
  const { rowOffsets, tags, geometryOffsets, pathOffsets } = map.shapes.data;
  const pixels = inPixels(map, width, canvas.height);
  const dot = Math.max(1, Math.min(5, Math.sqrt((width * canvas.height) / colours.length) / 6));
  // Outlines would hide shapes that are only a few pixels wide.
  const outlineWidth = Math.min(0.5, dot / 12);
  const forEachGeometry = (
    draw: (type: number, paths: Float64Array[], colour: Colour) => void,
  ): void =>
    colours.forEach((colour, row) => {
      for (let geometry = rowOffsets[row]; geometry < rowOffsets[row + 1]; geometry++) {
        const paths = [];
        for (let path = geometryOffsets[geometry]; path < geometryOffsets[geometry + 1]; path++)
          paths.push(pixels.subarray(2 * pathOffsets[path], 2 * pathOffsets[path + 1]));
        if (paths[0]?.length > 0) draw(typeOf(tags[geometry]), paths, colour);
      }
    });
  forEachGeometry((type, paths, colour) => type === POLYGON && canvas.fill(paths, colour));
  forEachGeometry((type, paths, colour) => {
    if (type === POLYGON) for (const ring of paths) canvas.stroke(ring, outlineWidth, OUTLINE);
    else if (type === LINE) canvas.stroke(paths[0], 2.5, OUTLINE).stroke(paths[0], 2, colour);
    else canvas.disc(paths[0], dot + outlineWidth, OUTLINE).disc(paths[0], dot, colour);
  });
}

export function drawMap(map: ShadedMap, [width, height]: [number, number]): Buffer {
  const classes = classesOf(map.values);
  const colours = Array.from(
    map.values,
    (value) => classes.find(({ top }) => value <= top)?.colour ?? MISSING,
  );
  const entries = [...classes].reverse().map(({ label, colour }) => ({ label, colour }));
  if (colours.includes(MISSING)) entries.push({ label: 'none', colour: MISSING });

  const size = Math.min(height / 50, width / 70);
  const title = map.title.slice(0, 24);
  const letters = Math.max(title.length, ...entries.map(({ label }) => label.length + 3));
  const left = width - (letters + 1) * Canvas.advanceOf(size);
  const canvas = new Canvas(width, height);
  drawShapes(canvas, map, colours, left);
  const top = (height - 2 * size * (entries.length + 1)) / 2;
  canvas.text(title, left, top, size, INK);
  entries.forEach(({ label, colour }, at) => {
    const y = top + 2 * size * (at + 1);
    const [x0, y0, x1, y1] = [left, y - size / 4, left + 1.5 * size, y + 1.25 * size];
    const swatch = Float64Array.of(x0, y0, x1, y0, x1, y1, x0, y1, x0, y0);
    canvas.fill([swatch], colour).stroke(swatch, 0.5, OUTLINE);
    canvas.text(label, left + 3 * Canvas.advanceOf(size), y, size, INK);
  });
  const png = new PNG({ width, height });
  canvas.copyTo(png.data);
  return PNG.sync.write(png, { colorType: 2 });
}
