// The text of <coordinates>. Blanks part the positions and commas their numbers, but people and
// programs put both in other places too.
import { parseDecimal } from '../../text/decimal.js';

export interface Coordinates {
  positions: number[][];
  /** Set if the positions were not parted, or could not be made out at all. */
  trouble?: 'guessed' | 'unreadable';
}

const isPosition = (numbers: number[]): boolean =>
  (numbers.length === 2 || numbers.length === 3) && !Number.isNaN(numbers[0] + numbers[1]);

function tuplesIn(text: string): number[][] {
  const words = text.match(/[^\s,]\S*/g) ?? [];
  return words.map((word) => word.split(',').filter(Boolean).map(parseDecimal));
}

/** Splits a run of numbers into pairs or triples, whichever gives the shorter steps. */
function parted(numbers: number[]): number[][] | undefined {
  const meanStep = (width: number): number => {
    let sum = 0;
    for (let at = width; at < numbers.length; at += width)
      sum += Math.hypot(
        numbers[at] - numbers[at - width],
        numbers[at + 1] - numbers[at + 1 - width],
      );
    return sum / (numbers.length / width - 1);
  };
  const width = [2, 3]
    .filter((each) => numbers.length % each === 0)
    .sort((a, b) => meanStep(a) - meanStep(b))
    .at(0);
  if (width === undefined) return undefined;
  const length = numbers.length / width;
  return Array.from({ length }, (_, at) => numbers.slice(width * at, width * (at + 1)));
}

export function parseCoordinates(text: string, isPoint: boolean): Coordinates {
  const byBlanks = tuplesIn(text);
  if (byBlanks.every(isPosition)) return { positions: byBlanks };
  const joined = text.split(',').map((piece) => piece.trim());
  const byCommas = tuplesIn(joined.join());
  if (byCommas.every(isPosition)) return { positions: byCommas };
  // Without a decimal point anywhere, the commas may be decimal ones.
  const guessed = !isPoint && text.includes('.') ? parted(byCommas.flat()) : undefined;
  if (guessed?.every(isPosition)) return { positions: guessed, trouble: 'guessed' };
  return { positions: [[]], trouble: 'unreadable' };
}
