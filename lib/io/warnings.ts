import { type Settings, optionName, warn } from './options.js';
import type { Source } from './bytes/source.js';

/** Tells of a file that may not be what it says, and of what was done; `strict` makes it an error. */
export function warnOrThrow(
  source: Source,
  settings: Settings,
  problem: string,
  outcome: string,
): void {
  if (settings.strict) throw source.error(problem);
  warn(settings, `${source.name}: ${problem}; ${outcome}`);
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Whether the other side of a search says what the coordinates are. */
export const isSettled = ({ partner }: Settings): boolean =>
  partner !== undefined && !partner.tentative;

/** Warns of degrees that are taken for a plane, unless the caller has said how to take them. */
export function warnOfDegrees(source: Source, settings: Settings, verb: 'are' | 'look like'): void {
  if (settings.geographic !== undefined || isSettled(settings)) return;
  const options = `${optionName(settings, 'geographic', true)} for metres on the globe, or ${optionName(settings, 'geographic', false)}`;
  warn(
    settings,
    `${source.name}: x and y ${verb} degrees, but are read as Cartesian; use ${options}`,
  );
}
