/** A sphere that is fixed to a link. */
export interface LinkSphere {
  /** Its x, y and z in the frame of the link. */
  center: readonly number[];
  /** Its radius, which is above zero. */
  radius: number;
  /** Whether it is only there to enclose the link's `shapes`. Any other is a part of the link. */
  cover?: boolean;
}

/** Where one frame stands in another, as in URDF. */
export interface Origin {
  /** Its x, y and z. Default: 0, 0, 0. */
  xyz?: readonly number[];
  /** How it is turned: radians about the other's x, then y, then z. Default: 0, 0, 0. */
  rpy?: readonly number[];
}

/** A box about its origin. */
export interface LinkBox extends Origin {
  /** What shape it is. */
  type: 'box';
  /** Its whole length along x, y and z. */
  size: readonly number[];
}

/** A cylinder or a capsule along z, about its origin. */
export interface LinkRod extends Origin {
  /** Whether its ends are flat or round. */
  type: 'cylinder' | 'capsule';
  /** Its radius. */
  radius: number;
  /** Its length, without the round ends of a capsule. */
  length: number;
}

/** A triangle mesh, which is solid if it is closed. */
export interface LinkMesh extends Origin {
  /** What shape it is. */
  type: 'mesh';
  /** The x, y and z of each vertex. */
  positions: readonly number[] | Float32Array | Float64Array;
  /** Three vertex numbers for each triangle. */
  indices: readonly number[] | Uint32Array;
}

/** A collision shape that is fixed to a link. */
export type LinkShape = LinkBox | LinkRod | LinkMesh;

/** A rigid part of a {@link RobotModel}. */
export interface LinkModel {
  /** A name that no other link has. */
  name: string;
  /** Its boxes, cylinders, capsules and meshes. Default: none. */
  shapes?: readonly LinkShape[];
  /** Its own spheres, and those that cover its shapes, which are made if they are missing. */
  spheres?: readonly LinkSphere[];
  /** The farthest that the spheres stand out from the shapes that they enclose, if that is known. */
  overhang?: number;
}

/**
 * How a joint moves: by an angle between limits, by any angle, by a length, or not at all. A model may
 * also have joints that are `planar` or `floating`.
 */
export type JointType = 'revolute' | 'continuous' | 'prismatic' | 'fixed';

/** Ties the value of a joint to that of another: it is `multiplier * other + offset`. */
export interface JointMimic {
  /** The name of the joint that it follows. */
  joint: string;
  /** Default: 1. */
  multiplier?: number;
  /** Default: 0. */
  offset?: number;
}

/** What holds one link of a {@link RobotModel} to another. The fields are those of URDF. */
export interface JointModel {
  /** A name that no other joint has. */
  name: string;
  /** How it moves. */
  type: JointType | 'planar' | 'floating';
  /** The name of the link that carries it. */
  parent: string;
  /** The name of the link that it moves. */
  child: string;
  /** The origin of the child's frame in the parent's, when the joint is at 0. Default: 0, 0, 0. */
  xyz?: readonly number[];
  /** How that frame is turned: radians about the parent's x, then y, then z. Default: 0, 0, 0. */
  rpy?: readonly number[];
  /** The direction that it turns about or slides along, in the child's frame; the normal of a plane. Default: 1, 0, 0. */
  axis?: readonly number[];
  /** Its least value. Revolute and prismatic joints need one, unless they mimic another. */
  min?: number;
  /** Its greatest value, which is needed wherever `min` is. */
  max?: number;
  /** Its greatest speed, for whoever times a path. No query reads it. */
  velocity?: number;
  /** Makes it follow another joint. A fixed joint ignores this. */
  mimic?: JointMimic;
}

/** A robot as plain JSON: a tree of links, each with its shapes and spheres. Angles are in radians. */
export interface RobotModel {
  /** What the robot is called. */
  name?: string;
  /** Its links. Exactly one, the root, is the child of no joint. */
  links: readonly LinkModel[];
  /** Its joints, in any order. */
  joints: readonly JointModel[];
  /**
   * The names of the pairs of links that are not tested against each other, as in an SRDF; all
   * other pairs are. Without this list, neighbours and pairs that always touch are left out.
   */
  disabledPairs?: readonly (readonly [string, string])[];
}
