/** How far a position is from a finite extent: exact, and with no branch to mispredict. */
export function gap(low: number, high: number, position: number): number {
  const below = low - position;
  const above = position - high;
  return (below + Math.abs(below) + (above + Math.abs(above))) * 0.5;
}
