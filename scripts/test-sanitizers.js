// Runs the tests under AddressSanitizer and UndefinedBehaviorSanitizer, and the threaded paths
// under ThreadSanitizer. Needs Linux and GCC. `address` or `thread` runs just that half.
import { execFileSync } from 'node:child_process';
import { buildWithCMake } from './cmake.js';
import { run, runVitest } from './toolchain.js';

/** Node itself is not instrumented, so the run-time library has to be loaded ahead of it. */
function sanitized(folder, sanitizers, library) {
  const locate = (name) =>
    execFileSync('g++', [`-print-file-name=${name}`], { encoding: 'utf8' }).trim();
  return {
    ORTHANT_ADDON: buildWithCMake(folder, { ORTHANT_SANITIZE: sanitizers }),
    ORTHANT_SANITIZED: '1',
    LD_PRELOAD: `${locate(library)} ${locate('libstdc++.so')}`,
  };
}

const [only, ...tests] = process.argv.slice(2);
if (only !== 'thread') {
  runVitest(['--project=main', ...tests], {
    // The large real files would take minutes, and reach no code that the other tests miss.
    ORTHANT_SAMPLES: '',
    ...sanitized('build-asan', 'address,undefined', 'libasan.so'),
    ASAN_OPTIONS:
      'detect_leaks=0:allocator_may_return_null=1:malloc_context_size=0:quarantine_size_mb=64',
    UBSAN_OPTIONS: 'print_stacktrace=1',
  });
}
if (only !== 'address') {
  const env = {
    ...sanitized('build-tsan', 'thread', 'libtsan.so'),
    TSAN_OPTIONS: 'ignore_noninstrumented_modules=1:halt_on_error=1',
  };
  run(process.execPath, ['test/every-index/threads.js'], env);
}
