import { KdTree } from 'orthant';

function runsHere(backend) {
  try {
    return new KdTree([], { backend }).size === 0;
  } catch (error) {
    if (error.code === 'ERR_BACKEND_UNAVAILABLE') return false;
    throw error;
  }
}

/**
 * Every backend that this machine runs. `scalar` is always listed, so a missing addon fails. Under
 * a sanitizer, `js` has nothing to show and is left out.
 */
export const backends = [
  ...['avx2', 'neon'].filter(runsHere),
  'scalar',
  ...(process.env.ORTHANT_SANITIZED ? [] : ['js']),
];
