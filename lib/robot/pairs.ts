// Which links are tested against each other.

import { Point } from '../geometry/index.js';
import type { LinkSphere, RobotModel } from './model.js';
import { commonFrame, framePose, placeSpheres, type Skeleton } from './skeleton.js';

/** Two links by number, the lower first. */
export type LinkPair = readonly [number, number];

/** Gives a test of whether two links touch when the robot is at rest. */
function touchTest({ frames, links, rest }: Skeleton): (a: number, b: number) => boolean {
  const placed = links.map(({ frame, spheres }) =>
    placeSpheres(spheres, framePose(frames, frame, rest)),
  );
  const touch = (one: LinkSphere, other: LinkSphere): boolean =>
    Point.distance(one.center, other.center) <= one.radius + other.radius;
  return (a, b) => placed[a].some((one) => placed[b].some((other) => touch(one, other)));
}

export function testedPairs(skeleton: Skeleton, { disabledPairs }: RobotModel): LinkPair[] {
  const { links } = skeleton;
  const touchAtRest = touchTest(skeleton);
  const disabled = new Set(disabledPairs?.map(([a, b]) => JSON.stringify([a, b].sort())));
  // A link without spheres, such as a flange, does not part the two that it joins.
  const carrierOf = (link: number): number => {
    do link = links[link].parent;
    while (link >= 0 && links[link].spheres.length === 0);
    return link;
  };
  const isTested = (a: number, b: number): boolean => {
    if (links[a].spheres.length === 0 || links[b].spheres.length === 0) return false;
    if (links[a].frame === links[b].frame && !touchAtRest(a, b)) return false;
    return disabledPairs === undefined
      ? carrierOf(a) !== b && carrierOf(b) !== a && !touchAtRest(a, b)
      : !disabled.has(JSON.stringify([links[a].name, links[b].name].sort()));
  };
  const pairs: LinkPair[] = [];
  for (let a = 0; a < links.length; a++)
    for (let b = a + 1; b < links.length; b++) if (isTested(a, b)) pairs.push([a, b]);
  return pairs;
}

/**
 * The pairs of the last link, which is a thing that its parent holds. It may reach links that its
 * holder cannot, so it inherits an exemption only for those that it touches at rest, and for those
 * that the holder carries, such as fingers.
 */
export function heldPairs(skeleton: Skeleton, pairs: readonly LinkPair[]): LinkPair[] {
  const { frames, links } = skeleton;
  const held = links.length - 1;
  const { frame: holder, spheres } = links[held];
  const touchAtRest = touchTest(skeleton);
  const testedAgainstHolder = new Set(
    pairs.flatMap((pair) => pair.filter((_, side) => links[pair[1 - side]].frame === holder)),
  );
  const holderIsBare = links.every(
    (link, at) => at === held || link.frame !== holder || link.spheres.length === 0,
  );
  return links.flatMap((link, at): LinkPair[] => {
    if (link.frame === holder || link.spheres.length === 0 || spheres.length === 0) return [];
    const isCarried = !holderIsBare && commonFrame(frames, link.frame, holder) === holder;
    const isExempt = !testedAgainstHolder.has(at) && (isCarried || touchAtRest(at, held));
    return isExempt ? [] : [[at, held]];
  });
}
