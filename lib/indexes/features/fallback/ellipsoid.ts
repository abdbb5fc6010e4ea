// Has no native twin: the geodesics come from a library in JavaScript, and take most of the time.
import { type Earth, eccentricityOf, scalesOf } from '../../../search/globe/earth.js';
import {
  angle,
  COSINE,
  EARTH_RADIUS,
  metresToChord,
  RADIANS_PER_DEGREE,
  SINE,
  turn,
} from '../../../search/globe/sphere.js';
import { between, type Edge } from './layout.js';
import { type Foot, type Ground, nearer, NO_FOOT, Projector } from './projection.js';

/** The search along an edge ends this near to the foot, in metres, or this share of the distance. */
const NEAR_ENOUGH = 1e-7;

/** A point of an edge. `slope` is half that of its squared distance, and `speed` is in metres, both by `t`. */
interface Sample extends Foot {
  readonly slope: number;
  readonly speed: number;
}

/** Keeps the bounds of the sphere, and settles each short edge by geodesics. */
class GeodesicProjector extends Projector {
  constructor(
    ground: Ground,
    private readonly earth: Earth,
    x: number,
    y: number,
  ) {
    super(ground, x, y);
  }

  /** The slope of the squared distance is almost straight, so false position finds its zero quickly. */
  protected override onShort(edge: Edge): Foot {
    let low = this.sample(edge, 0);
    let best = nearer(NO_FOOT, low.distance, 0);
    if (low.speed === 0 && edge.ay === edge.by) return best;
    let high = this.sample(edge, 1);
    best = nearer(best, high.distance, 1);
    for (let steps = 0; steps < 20 && low.slope < 0 && high.slope > 0; steps++) {
      const next = this.sample(edge, between(low.t, high.t, low.slope / (low.slope - high.slope)));
      best = nearer(best, next.distance, next.t);
      if (Math.abs(next.slope) <= NEAR_ENOUGH * (1 + next.distance) * next.speed) break;
      if (next.slope < 0) low = next;
      else high = next;
    }
    return best;
  }

  private sample({ ax, ay, bx, by }: Edge, t: number): Sample {
    const { earth } = this;
    const latitude = between(ay, by, t);
    const { metres, arrival } = earth.geodesic(this.x, this.y, between(ax, bx, t), latitude);
    turn(latitude);
    const squared = eccentricityOf(earth);
    const bulge = 1 / (1 - squared * angle[SINE] * angle[SINE]);
    const scale = earth.equatorialRadius * RADIANS_PER_DEGREE * Math.sqrt(bulge);
    const east = scale * angle[COSINE] * (bx - ax);
    const north = scale * (1 - squared) * bulge * (by - ay);
    turn(arrival);
    const slope = metres * (east * angle[SINE] + north * angle[COSINE]);
    return { t, distance: metres, slope, speed: Math.sqrt(east * east + north * north) };
  }
}

/** Its distances are in metres. */
export function groundOn(earth: Earth): Ground {
  const { least, greatest } = scalesOf(earth);
  const ground: Ground = {
    round: true,
    unit: greatest * EARTH_RADIUS,
    chordOf: (metres) => metresToChord(metres / least),
    projectorAt: (x, y) => new GeodesicProjector(ground, earth, x, y),
  };
  return ground;
}
