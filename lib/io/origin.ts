import type { LasHeader } from './formats/las/header.js';

/** What a writer needs of a file, beyond its rows, to keep all that it held. */
export interface Origin {
  /** The columns that the coordinates came from. */
  axes: number[];
  /** The system that the file declares: `EPSG:n`, WKT or a name. Complete when the batches are. */
  crs?: string;
  /** The unit of x and y, where the file states one beside its system. */
  metresPerUnit?: number;
  /** Whether the coordinates are declared as float32, though they are written as text. */
  float32?: boolean;
  las?: LasHeader;
}

/** LAS can state a unit beside a code, which then overrules the code's own. */
export function declarationOf({ crs, metresPerUnit }: Partial<Origin> = {}): string | undefined {
  return metresPerUnit && crs?.startsWith('EPSG:') ? `${crs} +to_meter=${metresPerUnit}` : crs;
}
