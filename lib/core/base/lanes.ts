/** The number of the lowest set bit. */
export function lowestLane(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}
