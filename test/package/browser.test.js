import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { test } from 'node:test';
import { buildSync } from 'esbuild';
import { AIRPORTS, install, run, workspace } from './workspace.js';

const project = await install('browser');

test('a browser opens an index that Node saved', async () => {
  const ask = `JSON.stringify(index.kNearest([-73.9, 40.77], 5).map(({ id, distance }) => [id, Math.round(distance * 1e3)]))`;
  const save = `
    import { writeFileSync } from 'node:fs';
    import { GeoIndex } from 'orthant';
    import { readPoints } from 'orthant/io';
    const index = new GeoIndex((await readPoints(${JSON.stringify(AIRPORTS)})).points);
    writeFileSync('airports.bin', index.toBytes());
    console.log(${ask});`;
  const open = `
    import { GeoIndex, getBackend } from 'orthant';
    const index = GeoIndex.fromBytes(await (await fetch('/airports.bin')).arrayBuffer());
    document.body.textContent = getBackend().name + ' ' + ${ask};`;
  const expected = (
    await run(project, ['node', '--input-type=module', '--eval', save])
  ).stdout.trim();
  const bundle = buildSync({
    stdin: { contents: open, resolveDir: project },
    bundle: true,
    format: 'esm',
    platform: 'browser',
    write: false,
  });
  const pages = {
    '/': ['text/html', '<body><script type="module" src="/bundle.js"></script></body>'],
    '/bundle.js': ['text/javascript', bundle.outputFiles[0].text],
    '/airports.bin': ['application/octet-stream', readFileSync(join(project, 'airports.bin'))],
  };
  const server = createServer(({ url }, response) => {
    const [type, body] = pages[url] ?? ['text/plain', ''];
    response.writeHead(body ? 200 : 404, { 'content-type': type }).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  try {
    const { stdout } = await run(workspace, [
      process.env.CHROMIUM ?? 'chromium',
      ...['--headless', '--disable-gpu', '--disable-quic', '--no-first-run', '--disable-sync'],
      ...['--disable-background-networking', '--disable-component-update'],
      ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
      ...[
        `--user-data-dir=${join(workspace, 'profile')}`,
        '--virtual-time-budget=20000',
        '--dump-dom',
      ],
      `http://127.0.0.1:${server.address().port}/`,
    ]);
    assert.ok(stdout.includes(`js ${expected}`), stdout);
  } finally {
    server.close();
  }
});
