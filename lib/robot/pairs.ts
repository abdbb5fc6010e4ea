// Which links are tested against each other.

import { Point } from '../geometry/index.js';
import { commonFrame, framePose } from './frames.js';
import type { LinkSphere, RobotModel } from './model.js';
import { placeSpheres, type Skeleton } from './skeleton.js';
import type { IgnoredPair } from './types.js';

/** Two links by number, the lower first. */
export type LinkPair = readonly [number, number];

/** A pair of links that both take up space, and why it is not tested, if it is not. */
export interface RatedPair {
  readonly pair: LinkPair;
  readonly reason: IgnoredPair['reason'] | undefined;
  /** Whether it is ignored if it turns out to touch in every configuration. */
  readonly mayAlwaysTouch: boolean;
}

export const hasSolids = ({ links }: Skeleton): boolean =>
  links.some(({ solids }) => solids.length > 0);

/** Gives a test of whether the spheres of two links touch when the robot is at rest. */
function restTest({ frames, links, rest }: Skeleton): (a: number, b: number) => boolean {
  const placed = links.map(({ frame, spheres }) =>
    placeSpheres(spheres, framePose(frames, frame, rest)),
  );
  const touch = (one: LinkSphere, other: LinkSphere): boolean =>
    Point.distance(one.center, other.center) <= one.radius + other.radius;
  return (a, b) => placed[a].some((one) => placed[b].some((other) => touch(one, other)));
}

type Rule = (a: number, b: number) => RatedPair['reason'];

/** For a model of spheres alone, which overlap far more than the shapes that they stand for. */
function sphereRule(skeleton: Skeleton, hasList: boolean): Rule {
  const { links } = skeleton;
  const touchAtRest = restTest(skeleton);
  // A link without spheres, such as a flange, does not part the two that it joins.
  const carrierOf = (link: number): number => {
    do link = links[link].parent;
    while (link >= 0 && links[link].spheres.length === 0);
    return link;
  };
  return (a, b) => {
    if (links[a].frame === links[b].frame && !touchAtRest(a, b)) return 'welded';
    if (hasList) return undefined;
    if (carrierOf(a) === b || carrierOf(b) === a) return 'adjacent';
    return touchAtRest(a, b) ? 'rest' : undefined;
  };
}

function shapeRule({ links }: Skeleton, hasList: boolean): Rule {
  const bodyOf = (link: number): number => {
    while (links[link].joining === 'weld') link = links[link].parent;
    return link;
  };
  const bodies = links.map((_, link) => bodyOf(link));
  const filled = new Set(bodies.filter((_, link) => links[link].spheres.length > 0));
  // A ball joint is written as several that turn about one point, with bare links between them.
  const carrierOf = (body: number): number => {
    const { parent, joining } = links[body];
    if (joining === 'loose') return -1;
    const isBetween = parent === bodies[parent] && !filled.has(parent);
    return isBetween && joining === 'pivot' ? carrierOf(parent) : bodies[parent];
  };
  return (a, b) => {
    if (links[a].frame === links[b].frame) return 'welded';
    const areAdjacent = carrierOf(bodies[a]) === bodies[b] || carrierOf(bodies[b]) === bodies[a];
    return !hasList && areAdjacent ? 'adjacent' : undefined;
  };
}

export function modelPairs(skeleton: Skeleton, { disabledPairs }: RobotModel): RatedPair[] {
  const { links } = skeleton;
  const hasList = disabledPairs !== undefined;
  const byShapes = hasSolids(skeleton);
  const rule = (byShapes ? shapeRule : sphereRule)(skeleton, hasList);
  const disabled = new Set(disabledPairs?.map(([a, b]) => JSON.stringify([a, b].sort())));
  const rated: RatedPair[] = [];
  for (let a = 0; a < links.length; a++) {
    for (let b = a + 1; b < links.length; b++) {
      if (links[a].spheres.length === 0 || links[b].spheres.length === 0) continue;
      const isDisabled = disabled.has(JSON.stringify([links[a].name, links[b].name].sort()));
      const reason = isDisabled ? 'disabled' : rule(a, b);
      rated.push({ pair: [a, b], reason, mayAlwaysTouch: byShapes && !hasList });
    }
  }
  return rated;
}

/**
 * The pairs of the last link, which is a thing that its parent holds. It may reach links that its
 * holder cannot, so it inherits an exemption only for those that the holder carries, such as
 * fingers, and for those that it cannot leave: by its spheres at rest, or by its shapes anywhere.
 */
export function heldPairs(skeleton: Skeleton, tested: readonly LinkPair[]): RatedPair[] {
  const { frames, links } = skeleton;
  const held = links.length - 1;
  const { frame: holder, spheres } = links[held];
  const touchAtRest = hasSolids(skeleton) ? undefined : restTest(skeleton);
  const testedAgainstHolder = new Set(
    tested.flatMap((pair) => pair.filter((_, side) => links[pair[1 - side]].frame === holder)),
  );
  const holderIsBare = links.every(
    (link, at) => at === held || link.frame !== holder || link.spheres.length === 0,
  );
  const reasonFor = (at: number): RatedPair['reason'] => {
    if (links[at].frame === holder) return 'welded';
    if (testedAgainstHolder.has(at)) return undefined;
    if (!holderIsBare && commonFrame(frames, links[at].frame, holder) === holder) return 'held';
    return touchAtRest?.(at, held) ? 'rest' : undefined;
  };
  return links.flatMap((link, at): RatedPair[] => {
    if (at === held || link.spheres.length === 0 || spheres.length === 0) return [];
    const mayAlwaysTouch = !touchAtRest && !testedAgainstHolder.has(at);
    return [{ pair: [at, held], reason: reasonFor(at), mayAlwaysTouch }];
  });
}
