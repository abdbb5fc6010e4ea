/** A cheaper number that is ordered like a distance, such as its square. */
export interface MonotonicDistance<T> {
  /** The cheaper number for two items. */
  distance(a: T, b: T): number;
  /** From a true distance to the cheaper number. */
  from(distance: number): number;
  /** From the cheaper number to the true distance. */
  to(monotonic: number): number;
}

/** How far apart two items of any kind are. Searches pass the query as `a`. */
export interface Proximity<T> {
  /** The distance, which must not be NaN. */
  distance(a: T, b: T): number;
  /**
   * True promises symmetry and the triangle inequality, hence exact results. Otherwise the distance
   * may be asymmetric or negative, and a search may miss the true answer.
   */
  metric?: boolean;
  /** If given, searches compare this in place of `distance`. */
  monotonic?: MonotonicDistance<T>;
  /** A cheap number that is never above `distance`. It spares the items that it rules out. */
  lowerBound?(a: T, b: T): number;
}
