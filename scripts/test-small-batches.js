// The tests of all that works in batches, pages or chunks, with those so small that every input crosses
// their boundaries. Arguments name other tests.
import { runVitest } from './toolchain.js';

const given = process.argv.slice(2);
const folders = ['cli', 'indexes', 'io', 'robot', 'wgs84'].map((name) => `test/${name}/`);

runVitest(['--project=main', ...(given.length > 0 ? given : folders)], {
  ORTHANT_BATCH_SIZE: '7',
  ORTHANT_SAMPLES: '',
});
