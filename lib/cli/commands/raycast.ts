import { facesOf, Indexes } from '../../pipeline/search/indexes.js';
import { UsageError } from '../../pipeline/usage-error.js';
import type { Usage } from '../command.js';
import type { Console } from '../console.js';
import { option, SIZE, USUAL_SIZE, view } from '../flags/common.js';
import { Input, type Needs } from '../input.js';
import { checkNotAnInput } from '../output/destination.js';
import { withSink } from '../output/sink.js';
import { checkQueryFlags } from '../queries.js';
import { runSearch, type Search, type SearchFlags, SEARCHING } from '../search.js';

interface Flags extends SearchFlags {
  rays?: string;
  view?: number[];
  up?: 'y' | 'z';
}

export const usage: Usage = {
  synopsis: 'raycast <mesh>',
  description: 'find where rays first hit a mesh, or render it',
  example: 'raycast part.stl --image part.png',
  options: [
    option('--rays <file>', 'a file with the columns x, y, z, dx, dy and dz').conflicts([
      'size',
      'view',
      'up',
    ]),
    option('--image <file>', 'write a shaded view as PNG').conflicts([
      'rays',
      'output',
      'format',
      'raw',
      'select',
      'shape',
      'outputCrs',
      'typed',
    ]),
    SIZE,
    view('35,25'),
    option('--up <axis>', 'default: z for STL, else y').choices(['y', 'z']),
    ...SEARCHING,
  ],
};

const NEEDS: Needs = { fields: false, wantsFaces: true, partner: { geographic: false } };

async function draw(path: string, image: string, flags: Flags, console: Console): Promise<void> {
  const { size = USUAL_SIZE, view, up, threads } = flags;
  checkQueryFlags(undefined, flags);
  await checkNotAnInput(image, '--image', [path]);
  const data = await new Input(path, '', flags, console).load(NEEDS);
  const mesh = (await Indexes.of(data, { threads }, console.warn)).mesh();
  const { render } = await import('../pictures/render.js');
  const png = render(mesh, data, { size, view, up, threads }, (row) =>
    console.progress('rendering', row, size[1]),
  );
  await withSink(image, console, (write) => write(png));
}

export function run([path]: string[], flags: Flags, console: Console): Promise<void> {
  const { rays, image } = flags;
  if (image !== undefined) return draw(path, image, flags, console);
  if (rays === undefined) throw new UsageError('give one of --rays or --image');
  const search: Search = {
    data: path,
    queries: { path: rays, settings: { shape: 'rays' } },
    needs: NEEDS,
    shapes: ['snapped', 'query'],
    keepsUnmatched: true,
    ask(data) {
      facesOf(data);
      return { kind: 'rays' };
    },
  };
  return runSearch(search, flags, console);
}
