import { Rotation } from '../../geometry/index.js';
import type { Tag } from './xml.js';

const ATTRIBUTES = ['xyz', 'rpy', 'quat_xyzw'];

/** The angles about x, y and z that make a rotation. */
function rpyOf({ matrix: m }: Rotation): number[] {
  const yaw = Math.atan2(m[1], m[0]);
  const [sine, cosine] = [Math.sin(yaw), Math.cos(yaw)];
  // The roll is taken with the yaw undone, so it makes up for any yaw where the pitch is a right angle.
  const roll = Math.atan2(sine * m[8] - cosine * m[9], cosine * m[5] - sine * m[4]);
  return [roll + 0, Math.atan2(-m[2], cosine * m[0] + sine * m[1]) + 0, yaw + 0];
}

/** The `<origin>` of a joint or a collision shape. To skip a part of it would put a link elsewhere. */
export function originOf(tag: Tag): { xyz: number[]; rpy: number[] } {
  const origin = tag.optional('origin');
  if (origin === undefined) return { xyz: [0, 0, 0], rpy: [0, 0, 0] };
  const stray = origin.attributeNames().find((name) => !ATTRIBUTES.includes(name));
  if (stray !== undefined)
    throw origin.error(
      `<origin> has the unknown attribute ${stray}; expected ${ATTRIBUTES.join(', ')}`,
    );
  const xyz = origin.numbers('xyz', 3, [0, 0, 0]);
  if (!origin.has('quat_xyzw')) return { xyz, rpy: origin.numbers('rpy', 3, [0, 0, 0]) };
  if (origin.has('rpy')) throw origin.error('<origin> has both rpy and quat_xyzw');
  const quaternion = origin.numbers('quat_xyzw', 4);
  if (quaternion.every((value) => value === 0))
    throw origin.error('the quat_xyzw of <origin> is zero');
  return { xyz, rpy: rpyOf(Rotation.fromQuaternion(quaternion)) };
}
