export type * from './model.js';
export { Obstacles } from './obstacles.js';
export { type RobotWorld, SphereRobot } from './sphere-robot.js';
export type * from './types.js';
