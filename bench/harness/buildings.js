import { seededRandom } from './data.js';

/** Makes small closed outlines of four to eight corners, scattered over a country. */
export function buildingMaker(seed) {
  const random = seededRandom(seed);
  return () => {
    const [x, y] = [20 * random(), 40 + 15 * random()];
    const corners = 4 + Math.floor(5 * random());
    const ring = Array.from({ length: corners }, (_, corner) => {
      const angle = (2 * Math.PI * corner) / corners;
      return [x + 0.004 * Math.cos(angle), y + 0.004 * Math.sin(angle)];
    });
    return { type: 'Polygon', coordinates: [[...ring, ring[0]]] };
  };
}
