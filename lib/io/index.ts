import { type PointFile as TextFile, readPoints as readText } from './csv.js';
import { type PointFile, readPoints as readCloud } from './points.js';

export type { PointFile, TextFile };

/** Reads the points of a PCD or CSV file. */
export function readPoints(path: string): Promise<PointFile | TextFile> {
  return /\.pcd(\.gz)?$/i.test(path) ? readCloud(path) : readText(path);
}
