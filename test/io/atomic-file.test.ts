import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { writeAtomically } from '../../dist/io/bytes/atomic-file.js';

const root = fs.mkdtempSync(join(tmpdir(), 'orthant-'));
fs.chmodSync(root, 0o755);
afterAll(() => fs.rmSync(root, { recursive: true }));

const OLD = 'the old content\n';
const contentOf = (path) => fs.readFileSync(path, 'utf8');
const put = (path, content = 'new\n') => writeAtomically(path, (write) => write(content));

function oldFile(mode = 0o644) {
  const folder = fs.mkdtempSync(join(root, 'case-'));
  const path = join(folder, 'out');
  fs.writeFileSync(path, OLD);
  fs.chmodSync(path, mode);
  return { folder, path };
}

/** Writes in another process, which is not root, as root may write anything. */
function putAsUser(path, stdio = 'pipe') {
  const module = new URL('../../dist/io/bytes/atomic-file.js', import.meta.url);
  const program = `const { writeAtomically } = await import('${module}');
    if (process.getuid() === 0) process.setuid(65534);
    await writeAtomically(process.argv[1], (write) => write('new\\n'));`;
  return spawnSync(process.execPath, ['--input-type=module', '-e', program, path], {
    stdio,
    encoding: 'utf8',
  });
}

describe.skipIf(process.platform === 'win32')('output', () => {
  it.each([
    ['/dev/stdout', 1],
    ['/dev/stderr', 2],
    ['/dev/fd/3', 3],
  ])('to %s appends where the shell does', (name, descriptor) => {
    const { path } = oldFile();
    const log = fs.openSync(path, 'a');
    putAsUser(
      name,
      [0, 1, 2, 3].map((each) => (each === descriptor ? log : 'ignore')),
    );
    fs.closeSync(log);
    expect(contentOf(path)).toBe(`${OLD}new\n`);
  });

  it('to /dev/stdout reaches a parent process', () =>
    expect(putAsUser('/dev/stdout').stdout).toBe('new\n'));

  it.each([0o664, 0o600, 0o777])('keeps the mode %i', async (mode) => {
    const { path } = oldFile(mode);
    await put(path);
    expect([contentOf(path), fs.statSync(path).mode & 0o777]).toEqual(['new\n', mode]);
  });

  it('reaches every name of a hard link, whole or not at all', async () => {
    const { folder, path } = oldFile();
    const other = join(folder, 'other');
    fs.linkSync(path, other);
    const failing = async (write) => write('half').then(() => Promise.reject(new Error('stopped')));
    await expect(writeAtomically(path, failing)).rejects.toThrow('stopped');
    expect(contentOf(other)).toBe(OLD);
    for (const content of ['long'.repeat(400_000), 'short']) {
      await put(path, content);
      expect(contentOf(other) === content).toBe(true);
    }
    expect(fs.readdirSync(folder)).toEqual(['other', 'out']);
  });

  it('follows links that lead to no file yet, but not in a circle', async () => {
    const { folder } = oldFile();
    for (const [link, to] of ['ab', 'bc', 'de', 'ed']) fs.symlinkSync(to, join(folder, link));
    await put(join(folder, 'a'));
    expect([contentOf(join(folder, 'c')), fs.readlinkSync(join(folder, 'a'))]).toEqual([
      'new\n',
      'b',
    ]);
    await expect(put(join(folder, 'd'))).rejects.toHaveProperty('code', 'ELOOP');
  });

  it('is refused by a read-only file', () => {
    const { folder, path } = oldFile(0o444);
    fs.chmodSync(folder, 0o777);
    expect(putAsUser(path).stderr).toMatch(/EACCES/);
    expect(contentOf(path)).toBe(OLD);
  });

  it.each([0o555, 0o777])('keeps the owner of a writable file in a folder of mode %i', (mode) => {
    const { folder, path } = oldFile(0o666);
    const { uid } = fs.statSync(path);
    fs.chmodSync(folder, mode);
    const { status } = putAsUser(path);
    fs.chmodSync(folder, 0o755);
    expect([status, contentOf(path), fs.statSync(path).uid]).toEqual([0, 'new\n', uid]);
  });
});
