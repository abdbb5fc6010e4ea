import { FANOUT } from './layout.js';

/** A split leaves a node at least this many lanes, and a removal dissolves one that has fewer. */
export const FEWEST = 5;
/** A full node and the entry that overflows it. */
export const CROWD = FANOUT + 1;

/** Trying an axis takes time in proportion to the dimension, so only the widest few are tried. */
const MOST_AXES = 4;

/** How much each cut is favoured: a bell that peaks at an even split. */
const BALANCE = Float64Array.from({ length: CROWD }, (_, cut) =>
  Math.exp(-4 * ((2 * cut) / CROWD - 1) ** 2),
);

/**
 * Divides the boxes of an overflowing node, after the revised R*-tree (Beckmann and Seeger, 2009):
 * along the axis whose cuts have the least margin, at the cut with the least overlap, or with the
 * least margin among those that have none.
 */
export class Splitter {
  /** The input: each box as its minima and then its maxima. */
  readonly boxes: Float64Array;
  /** The output: the boxes by number, those of one half and then those of the other. */
  order = new Uint8Array(CROWD);

  private trial = new Uint8Array(CROWD);
  private readonly keys = new Float64Array(CROWD);
  /** For each cut of the trial order, the margins of the two halves and the volume they share. */
  private readonly margins = new Float64Array(CROWD);
  private readonly overlaps = new Float64Array(CROWD);
  /** On one axis, the extent of the boxes before each cut. */
  private readonly lows = new Float64Array(CROWD);
  private readonly highs = new Float64Array(CROWD);
  private readonly axes: number[];
  /** The margin of all the boxes together. */
  private wholeMargin = 0;

  constructor(private readonly dimensions: number) {
    this.boxes = new Float64Array(CROWD * 2 * dimensions);
    this.axes = Array.from({ length: dimensions }, (_, axis) => axis);
  }

  /** Fills `order`, and gives the length of the first half. */
  divide(): number {
    const { axes } = this;
    if (axes.length > MOST_AXES) {
      const spreads = axes.map((_, axis) => this.spread(axis));
      axes.sort((a, b) => spreads[b] - spreads[a] || a - b);
    }
    let cut = 0;
    let leastMargin = Infinity;
    for (let tried = 0; tried < Math.min(axes.length, MOST_AXES); tried++) {
      this.sortAlong(axes[tried]);
      const margin = this.measureCuts();
      if (tried > 0 && !(margin < leastMargin)) continue;
      leastMargin = margin;
      cut = this.bestCut();
      const { order } = this;
      this.order = this.trial;
      this.trial = order;
    }
    return cut;
  }

  private twiceCentre(box: number, axis: number): number {
    const at = 2 * this.dimensions * box + axis;
    return this.boxes[at] + this.boxes[at + this.dimensions];
  }

  private spread(axis: number): number {
    for (let box = 0; box < CROWD; box++) this.keys[box] = this.twiceCentre(box, axis);
    return Math.max(...this.keys) - Math.min(...this.keys);
  }

  private sortAlong(axis: number): void {
    const { keys, trial } = this;
    for (let box = 0; box < CROWD; box++) {
      const key = this.twiceCentre(box, axis);
      let place = box;
      for (; place > 0 && keys[place - 1] > key; place--) {
        keys[place] = keys[place - 1];
        trial[place] = trial[place - 1];
      }
      keys[place] = key;
      trial[place] = box;
    }
  }

  /** Gives the sum of the margins of all cuts. */
  private measureCuts(): number {
    const { boxes, dimensions, trial, margins, overlaps, lows, highs } = this;
    for (let cut = FEWEST; cut <= CROWD - FEWEST; cut++) {
      margins[cut] = 0;
      overlaps[cut] = 1;
    }
    let total = 0;
    this.wholeMargin = 0;
    for (let axis = 0; axis < dimensions; axis++) {
      let low = Infinity;
      let high = -Infinity;
      for (let cut = 1; cut <= CROWD - FEWEST; cut++) {
        const at = 2 * dimensions * trial[cut - 1] + axis;
        lows[cut] = low = boxes[at] < low ? boxes[at] : low;
        highs[cut] = high = boxes[at + dimensions] > high ? boxes[at + dimensions] : high;
      }
      low = Infinity;
      high = -Infinity;
      for (let cut = CROWD - 1; cut >= FEWEST; cut--) {
        const at = 2 * dimensions * trial[cut] + axis;
        if (boxes[at] < low) low = boxes[at];
        if (boxes[at + dimensions] > high) high = boxes[at + dimensions];
        if (cut > CROWD - FEWEST) continue;
        const margin = high - low + (highs[cut] - lows[cut]);
        margins[cut] += margin;
        total += margin;
        overlaps[cut] *= Math.max(0, Math.min(high, highs[cut]) - Math.max(low, lows[cut]));
      }
      this.wholeMargin += Math.max(high, highs[FEWEST]) - Math.min(low, lows[FEWEST]);
    }
    return total;
  }

  private bestCut(): number {
    const { margins, overlaps } = this;
    let best = CROWD >> 1;
    let least = 0;
    for (let cut = FEWEST; cut <= CROWD - FEWEST; cut++) {
      // Below zero for a cut without overlap, so that it beats every other.
      const cost =
        overlaps[cut] > 0
          ? overlaps[cut] / BALANCE[cut]
          : (margins[cut] - 2 * this.wholeMargin) * BALANCE[cut];
      if (cut === FEWEST || cost < least || (cost === least && BALANCE[cut] > BALANCE[best])) {
        best = cut;
        least = cost;
      }
    }
    return best;
  }
}
