// A picture of clusters: an orthographic view in which each has its own colour, and noise is grey.
import { PNG } from 'pngjs';
import type { Dataset } from '../../pipeline/dataset.js';
import { Extent } from '../../pipeline/extent.js';

const RADIANS = Math.PI / 180;
const NOISE = [190, 190, 190];
/** Hues this far apart never repeat, and those of neighbouring numbers differ most. */
const GOLDEN_TURN = 0.381966;
const FILLED_SHARE = 0.94;

function colourOf(label: number): number[] {
  if (label < 0) return NOISE;
  const hue = 0.6 + label * GOLDEN_TURN;
  const middle = [130, 105, 150][label % 3];
  return [0, 1, 2].map((channel) => middle + 100 * Math.cos(2 * Math.PI * (hue - channel / 3)));
}

/** Longitudes on the narrower side of the globe, and as long as they are at the middle latitude. */
function flattenGlobe(places: Float64Array): void {
  const turned = (from: number): Float64Array =>
    places.map((value, at) => (at % 3 === 0 ? from + ((value - from + 720) % 360) : value));
  const [usual, pacific] = [-180, 0].map((from) => new Extent(3).add(turned(from)));
  const width = ({ min, max }: Extent): number => max[0] - min[0];
  places.set(turned(width(pacific) < 0.8 * width(usual) ? 0 : -180));
  const shrink = Math.cos(((usual.min[1] + usual.max[1]) / 2) * RADIANS);
  for (let at = 0; at < places.length; at += 3) places[at] *= shrink;
}

/** For each point, how far it is to the right, up, and towards the camera. */
function project({ points, dimensions, geographic }: Dataset, view: number[]): Float64Array {
  const places = new Float64Array((3 * points.length) / dimensions);
  for (let at = 0; at < points.length; at++)
    places[3 * Math.floor(at / dimensions) + (at % dimensions)] = points[at];
  if (geographic) flattenGlobe(places);
  const [sinTurn, sinTilt] = view.map((degrees) => Math.sin(degrees * RADIANS));
  const [cosTurn, cosTilt] = view.map((degrees) => Math.cos(degrees * RADIANS));
  for (let at = 0; at < places.length; at += 3) {
    const [x, y, z] = [places[at], places[at + 1], places[at + 2]];
    const away = y * cosTurn - x * sinTurn;
    places[at] = x * cosTurn + y * sinTurn;
    places[at + 1] = away * sinTilt + z * cosTilt;
    places[at + 2] = z * sinTilt - away * cosTilt;
  }
  return places;
}

/** The PNG file of labelled points on white, with z up. */
export function plot(
  data: Dataset,
  labels: Int32Array,
  [width, height]: [number, number],
  view = [0, 90],
): Buffer {
  const places = project(data, view);
  const { min, max } = new Extent(3).add(places);
  const pixel = Math.max((max[0] - min[0]) / width, (max[1] - min[1]) / height) / FILLED_SHARE || 1;
  const dot = Math.max(1, Math.min(7, Math.round(Math.sqrt((width * height) / labels.length) / 2)));
  const shown = new Int32Array(width * height).fill(-1);
  const hides = (point: number, other: number): boolean =>
    other < 0 ||
    (labels[point] < 0 === labels[other] < 0
      ? places[3 * point + 2] > places[3 * other + 2]
      : labels[other] < 0);
  for (let point = 0; point < labels.length; point++) {
    const left = Math.round(
      (width - dot) / 2 + (places[3 * point] - (min[0] + max[0]) / 2) / pixel,
    );
    const top = Math.round(
      (height - dot) / 2 - (places[3 * point + 1] - (min[1] + max[1]) / 2) / pixel,
    );
    for (let y = Math.max(top, 0); y < Math.min(top + dot, height); y++)
      for (let x = Math.max(left, 0); x < Math.min(left + dot, width); x++)
        if (hides(point, shown[y * width + x])) shown[y * width + x] = point;
  }
  const png = new PNG({ width, height });
  png.data.fill(255);
  shown.forEach((point, at) => {
    if (point >= 0) png.data.set(colourOf(labels[point]), 4 * at);
  });
  return PNG.sync.write(png, { colorType: 2 });
}
