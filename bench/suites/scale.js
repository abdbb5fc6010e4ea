// How time and memory grow with the data, up to 50 million points.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

/** Each size has a process of its own, so that its peak memory can be read. */
function trial(index, count) {
  const script = fileURLToPath(new URL('../harness/scale-trial.js', import.meta.url));
  return JSON.parse(
    execFileSync(process.execPath, ['--expose-gc', script, index, count], { encoding: 'utf8' }),
  );
}

export default function (report) {
  for (const index of ['KdTree', 'RTree'].filter((name) => report.wants(name))) {
    const [small, large] = [1e6, 1e7].map((count) => trial(index, count));
    report.ceiling({
      work: `${index}, 1M to 10M: build time`,
      unit: 'x',
      value: large.build / small.build,
      most: 14,
    });
    report.ceiling({
      work: `${index}, 1M to 10M: memory`,
      unit: 'x',
      value: large.bytes / small.bytes,
      most: 11,
    });
    report.ceiling({
      work: `${index}, 10M: peak memory of the build`,
      unit: 'x data',
      value: large.peak / large.data,
      most: 3,
    });
  }
  if (!report.wants('50M')) return;
  const huge = trial('KdTree', 5e7);
  report.row({ work: 'KdTree, 50M float32 3-D: build', unit: 'ms', value: huge.build });
  report.row({ work: 'KdTree, 50M float32 3-D: batch nearest', unit: 'ns', value: huge.query });
  report.ceiling({
    work: 'KdTree, 50M float32 3-D: memory',
    unit: 'x data',
    value: huge.bytes / huge.data,
    most: 1.5,
  });
}
