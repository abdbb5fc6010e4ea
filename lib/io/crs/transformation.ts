/** What a transformation has noticed of the positions that it was given. It is plain JSON. */
export interface Findings {
  /** PROJ's numbers of the operations that were used; -1 where a position was in the area of none. */
  operations: number[];
  /** Whether some lay far outside the area of their system. */
  strayed: boolean;
}

/** Takes coordinates from one system to another. */
export interface Transformation {
  /** Whether it changes anything. */
  readonly moves: boolean;
  /** Changes the first two of every `stride` values in place; to NaN where it has no answer. */
  apply(values: Float64Array | number[], stride: number): void;
  /** What the user should know of its accuracy, for the positions that it has been given so far. */
  readonly caveat: string | undefined;
  readonly findings: Findings;
  /** Counts towards the caveat what the same transformation has found in another thread. */
  merge(findings: Findings): void;
}

export const IDENTITY: Transformation = {
  moves: false,
  apply() {},
  caveat: undefined,
  findings: { operations: [], strayed: false },
  merge() {},
};
