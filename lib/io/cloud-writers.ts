// Points and their attributes, in the formats of point cloud tools.
import type { Write } from './bytes/atomic-file.js';
import type { Cloud } from './clouds/cloud.js';

export type { Attribute, Cloud, CloudPart } from './clouds/cloud.js';

export type CloudWriter = (write: Write, cloud: Cloud) => Promise<void>;

/** By the extension of the output. Each keeps what its format can hold, and warns of the rest. */
export const CLOUD_WRITERS = new Map<string, CloudWriter>([
  ['.ply', async (write, cloud) => (await import('./formats/ply/write.js')).writePly(write, cloud)],
  ['.pcd', async (write, cloud) => (await import('./formats/ply/write.js')).writePcd(write, cloud)],
  ['.xyz', async (write, cloud) => (await import('./formats/xyz/write.js')).writeXyz(write, cloud)],
  ['.las', async (write, cloud) => (await import('./formats/las/write.js')).writeLas(write, cloud)],
]);
