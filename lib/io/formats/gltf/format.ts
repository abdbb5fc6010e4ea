import { isOtherJson } from '../../foreign.js';
import type { Format } from '../../format.js';

export const GLTF: Format = {
  name: 'gltf',
  title: 'glTF file',
  extensions: ['.gltf', '.glb'],
  holds: 'mesh',
  binary: true,
  layered: true,
  // eslint-disable-next-line no-control-regex -- signatures are bytes
  isSigned: (head) => /^glTF[\x01\x02]\0\0\0/.test(head),
  isDeclared: (text) =>
    isOtherJson(text) &&
    /"asset"\s*:\s*\{/.test(text) &&
    /"(accessors|scenes|meshes)"\s*:\s*\[/.test(text),
  reader: () => import('./read.js'),
};
