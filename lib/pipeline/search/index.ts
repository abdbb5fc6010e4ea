// From a question, which is plain data, to the function that answers it in any thread.
import type { SpatialPredicate } from '../../index.js';
import { type Dataset, hasOwnPlane } from '../dataset.js';
import { areShapes, type Places, type Positions } from '../places.js';
import { FeatureSearch, type Reach } from './features.js';
import type { Indexes } from './indexes.js';
import type { Answer, Matches } from './matches.js';
import type { Spheres } from './solids.js';

export type Question =
  /** With `snaps`, a match that is a line or a polygon tells its nearest point. */
  | ({ kind: 'near'; snaps?: boolean; overlap?: boolean } & Reach)
  | { kind: 'related'; predicate: SpatialPredicate; overlap?: boolean }
  | ({ kind: 'surface' } & Reach)
  | ({ kind: 'spheres' } & Spheres)
  | { kind: 'rays' };

type FeatureQuestion = Extract<Question, { kind: 'near' | 'related' }>;

/** The names of what a question tells of each match. */
export interface Findings {
  /** Whether ids are rows of the data, triangles, or not shown. */
  finds: 'rows' | 'triangles' | 'nothing';
  measures: string[];
  /** The axes of the match's point, as they follow the measures, or as they end the row. */
  point: string[];
  endsWithPoint: boolean;
}

export function findingsOf(
  question: Question,
  { geographic, dimensions, shapes }: Dataset,
): Findings {
  const axes = geographic ? ['lon', 'lat'] : ['x', 'y', 'z'].slice(0, dimensions);
  const snapped = { point: axes.map((axis) => `snapped_${axis}`), endsWithPoint: true };
  const plain = { point: [], endsWithPoint: false };
  switch (question.kind) {
    case 'spheres':
      return { finds: 'nothing', measures: ['collides'], ...plain };
    case 'rays':
      return { finds: 'triangles', measures: ['distance', 'time'], ...plain, point: axes };
    case 'surface':
      return { finds: 'triangles', measures: ['distance'], ...snapped };
    default:
      return {
        finds: 'rows',
        measures: question.overlap ? ['distance', 'overlap'] : ['distance'],
        ...(question.kind === 'near' && question.snaps && shapes ? snapped : plain),
      };
  }
}

async function featureAnswer(
  question: FeatureQuestion,
  indexes: Indexes,
  queriesName: string,
): Promise<Answer> {
  const { data } = indexes;
  const search = new FeatureSearch(indexes, queriesName);
  const hasArea = (placed: Places): boolean => areShapes(placed) && Boolean(data.shapes?.areas);
  const withOverlap = (matches: Matches, placed: Places, areas: () => Float64Array): Matches => {
    if (question.overlap)
      matches.measures.overlap = hasArea(placed) ? areas() : new Float64Array(matches.ids.length);
    return matches;
  };
  const inFrame = (placed: Places): Matches => {
    const matches =
      question.kind === 'near'
        ? search.near(placed, question)
        : search.related(placed, question.predicate);
    return withOverlap(matches, placed, () => search.overlaps(placed, matches));
  };
  if (!hasOwnPlane(data)) return ({ placed }) => inFrame(placed);

  const plane = await (await import('./plane.js')).PlaneSearch.of(search);
  const inPlane = (projected: Places, placed: Places): Matches => {
    const matches =
      question.kind === 'near'
        ? plane.near(projected, placed, question)
        : plane.related(projected, question.predicate);
    return withOverlap(matches, placed, () => plane.overlaps(projected, placed, matches));
  };
  // Points that are equal in the plane are equal in degrees.
  return (queries) =>
    data.shapes || areShapes(queries.placed)
      ? plane.decide(queries, inPlane, inFrame)
      : inFrame(queries.placed);
}

export async function answerTo(
  question: Question,
  indexes: Indexes,
  queriesName: string,
): Promise<Answer> {
  if (question.kind === 'near' || question.kind === 'related')
    return featureAnswer(question, indexes, queriesName);
  const { raySearch, sphereSearch, surfaceSearch } = await import('./solids.js');
  const find =
    question.kind === 'rays'
      ? raySearch(indexes)
      : question.kind === 'spheres'
        ? sphereSearch(indexes, question)
        : surfaceSearch(indexes, question);
  return ({ placed }) => find(placed as Positions);
}
