import { figure } from './report.js';

const [COLUMNS, WIDTH, HEIGHT, LEGEND] = [2, 400, 250, 90];
const MARGIN = { left: 52, right: 24, top: 30, bottom: 28 };
const COLORS = ['#2a6f97', '#c8553d', '#588157', '#e09f3e', '#7b4b94', '#00a6a6', '#555555'];

/** A logarithmic scale from the extent of the values to a range of pixels, with round values to mark. */
function scale(values, from, to) {
  const [low, high] = [Math.min(...values), Math.max(...values)].map(Math.log10);
  const steps = high - low < 2.2 ? [1, 2, 5] : [1];
  const round = Array.from({ length: 8 }, (_, power) => steps.map((step) => step * 10 ** power));
  return {
    at: (value) => (from + ((Math.log10(value) - low) / (high - low)) * (to - from)).toFixed(1),
    ticks: round.flat().filter((tick) => Math.log10(tick) >= low && Math.log10(tick) <= high),
  };
}

function drawPanel(title, curves, strokeOf) {
  const { left, right, top, bottom } = MARGIN;
  const all = curves.flatMap(({ points }) => points);
  const [x, y] = [
    [left, WIDTH - right],
    [HEIGHT - bottom, top],
  ].map((range, axis) =>
    scale(
      all.map((point) => point[axis]),
      ...range,
    ),
  );
  return [
    `<text x="${left}" y="${top - 10}" font-weight="bold">${title}</text>`,
    ...x.ticks.map(
      (tick) =>
        `<path d="M${x.at(tick)} ${top}V${HEIGHT - bottom}" stroke="#ddd"/>` +
        `<text x="${x.at(tick)}" y="${HEIGHT - bottom + 15}" text-anchor="middle">${figure(tick)}</text>`,
    ),
    ...y.ticks.map(
      (tick) =>
        `<path d="M${left} ${y.at(tick)}H${WIDTH - right}" stroke="#ddd"/>` +
        `<text x="${left - 5}" y="${y.at(tick)}" dy="4" text-anchor="end">${figure(tick)}</text>`,
    ),
    ...curves.map(({ name, points }) => {
      const corners = points.map(([value, time]) => `${x.at(value)},${y.at(time)}`);
      return `<polyline points="${corners.join(' ')}" fill="none" ${strokeOf(name)}/>`;
    }),
  ].join('\n');
}

/** An SVG of `{ name, varied, points }` curves, with a panel for each thing that is varied. */
export function drawCurves(curves) {
  const [names, panels] = ['name', 'varied'].map((key) => [
    ...new Set(curves.map((curve) => curve[key])),
  ]);
  const strokeOf = (name) => {
    const at = names.indexOf(name);
    const dashes = at < COLORS.length ? '' : ' stroke-dasharray="4 2"';
    return `stroke="${COLORS[at % COLORS.length]}" stroke-width="1.5"${dashes}`;
  };
  const height = LEGEND + Math.ceil(panels.length / COLUMNS) * HEIGHT;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${COLUMNS * WIDTH}" height="${height}" font-family="sans-serif" font-size="12">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    '<text x="12" y="20" font-size="14" font-weight="bold">Nanoseconds for each result, on one thread</text>',
    ...names.map((name, at) => {
      const [x, y] = [12 + (at % 5) * 155, 42 + Math.floor(at / 5) * 18];
      return `<path d="M${x} ${y - 4}h22" ${strokeOf(name)}/><text x="${x + 28}" y="${y}">${name}</text>`;
    }),
    ...panels.map((title, at) => {
      const own = curves.filter(({ varied }) => varied === title);
      const corner = [(at % COLUMNS) * WIDTH, LEGEND + Math.floor(at / COLUMNS) * HEIGHT];
      return `<g transform="translate(${corner.join(' ')})">\n${drawPanel(title, own, strokeOf)}\n</g>`;
    }),
    '</svg>\n',
  ].join('\n');
}
