import type { Tag } from './xml.js';

/** The pairs of links that an SRDF leaves out of collision checks, each once. */
export function disabledPairsOf(
  srdf: Tag,
  links: readonly string[],
  warn: (message: string) => void,
): [string, string][] {
  if (srdf.optional('link')) throw srdf.error('this is a URDF, where an SRDF was expected');
  const known = new Set(links);
  // One SRDF often serves several variants of a robot.
  const unknown = new Map<string, Tag>();
  const linkOf = (tag: Tag, attribute: string): string => {
    const link = tag.text(attribute);
    if (!known.has(link)) unknown.set(link, unknown.get(link) ?? tag);
    return link;
  };
  const pairOf = (tag: Tag): [string, string] => [linkOf(tag, 'link1'), linkOf(tag, 'link2')];
  const keyOf = (pair: [string, string]): string => JSON.stringify(pair.toSorted());
  const pairs = new Map<string, [string, string]>();
  const disable = (pair: [string, string]): void => {
    if (pair[0] !== pair[1] && pair.every((link) => known.has(link))) pairs.set(keyOf(pair), pair);
  };
  // In MoveIt's order: defaults, then the exceptions to them, then single pairs.
  for (const tag of srdf.all('disable_default_collisions'))
    for (const other of links) disable([linkOf(tag, 'link'), other]);
  for (const tag of srdf.all('enable_collisions')) pairs.delete(keyOf(pairOf(tag)));
  for (const tag of srdf.all('disable_collisions')) disable(pairOf(tag));
  const [first] = unknown.values();
  const names = [...unknown.keys()].map((link) => `"${link}"`);
  if (names.length > 0) {
    const listed =
      names.length > 5
        ? `${names.slice(0, 5).join(', ')} and ${names.length - 5} more`
        : names.join(', ');
    warn(
      first.located(
        `the URDF has no link ${listed}; pairs with ${names.length > 1 ? 'them' : 'it'} are skipped`,
      ),
    );
  }
  return [...pairs.values()];
}
