// Run `npm run build` and `npm run prebuildify` first. ORTHANT_ZIG_ADDON names a release's addon.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { root } from '../../scripts/toolchain.js';
import { NATIVE, run } from './workspace.js';

const cmake = join(root, 'build-dev/Release/orthant.node');
const others = {
  gyp: join(root, 'prebuilds/linux-x64/orthant.node'),
  Zig: process.env.ORTHANT_ZIG_ADDON,
};

async function answersOf(addon) {
  const env = { ORTHANT_ADDON: addon };
  return (await run(root, ['node', 'test/every-index/answers.js'], env)).stdout;
}

const expected = await answersOf(cmake);

for (const [tool, addon] of Object.entries(others)) {
  test(`the addons of ${tool} and CMake give the same bits`, { skip: !addon }, async () => {
    assert.ok(!readFileSync(addon).equals(readFileSync(cmake)), 'one is a copy of the other');
    for (const backend of [NATIVE, 'scalar']) assert.ok(expected.includes(`${backend} `), backend);
    assert.equal(await answersOf(addon), expected);
  });
}
