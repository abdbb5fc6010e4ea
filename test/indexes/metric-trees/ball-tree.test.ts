import { BallTree } from 'orthant';
import { describeMetricTree } from '../../support/neighbor-trees.js';

describeMetricTree(BallTree);
