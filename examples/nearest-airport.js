// The nearest airport to each US postal code, from the files of the vega-datasets package.
import { fileURLToPath } from 'node:url';
import { GeoIndex, getBackend } from 'orthant';
import { readPoints } from 'orthant/io';

const read = (name) =>
  readPoints(fileURLToPath(new URL(`../node_modules/vega-datasets/data/${name}`, import.meta.url)));
const airports = await read('airports.csv');
const codes = await read('zipcodes.csv');

const start = performance.now();
const index = new GeoIndex(airports.points);
const { ids, distances } = index.nearestBatch(codes.points);
const elapsed = performance.now() - start;

for (let row = 0; row < ids.length; row += 5000) {
  const { zip_code: code, city, state } = codes.fields(row);
  const { iata, name } = airports.fields(ids[row]);
  console.log(
    `${code} ${`${city}, ${state}`.padEnd(22)} ${(distances[row] / 1000).toFixed(1).padStart(5)} km to ${iata} ${name}`,
  );
}
console.log(
  `\n${ids.length} postal codes against ${index.size} airports in ${elapsed.toFixed(0)} ms, on the ${getBackend().name} backend`,
);
