import { figure } from './report.js';

const [WIDTH, LEFT, RIGHT, TOP, ROW] = [800, 410, 60, 52, 22];
const TICKS = [0.2, 0.5, 1, 2, 5, 10, 20, 50, 100];

/** An SVG of `{ label, peer, ratio }` bars on a logarithmic axis, growing from a ratio of 1. */
export function drawChart(bars) {
  const ratios = bars.map(({ ratio }) => ratio);
  const [low, high] = [Math.min(0.5, ...ratios), Math.max(10, ...ratios)].map(Math.log);
  const x = (ratio) =>
    Math.round(LEFT + ((Math.log(ratio) - low) / (high - low)) * (WIDTH - LEFT - RIGHT));
  const bottom = TOP + bars.length * ROW;
  const grid = TICKS.filter((tick) => Math.log(tick) >= low && Math.log(tick) <= high).map(
    (tick) =>
      `<path d="M${x(tick)} ${TOP - 4}V${bottom}" stroke="${tick === 1 ? '#444' : '#ddd'}"/>` +
      `<text x="${x(tick)}" y="${TOP - 10}" text-anchor="middle" fill="#666">${tick}×</text>`,
  );
  const rows = bars.map(({ label, peer, ratio }, row) => {
    const y = TOP + row * ROW;
    const [from, to] = [x(Math.min(1, ratio)), x(Math.max(1, ratio))];
    return (
      `<text x="12" y="${y + 15}">${label}</text>` +
      `<text x="${LEFT - 10}" y="${y + 15}" text-anchor="end" fill="#666">${peer}</text>` +
      `<rect x="${from}" y="${y + 3}" width="${to - from}" height="${ROW - 6}" fill="${ratio < 1 ? '#c8553d' : '#2a6f97'}"/>` +
      `<text x="${to + 5}" y="${y + 15}">${figure(ratio)}×</text>`
    );
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${bottom + 12}" font-family="sans-serif" font-size="12">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    '<text x="12" y="20" font-size="14" font-weight="bold">Times as fast as the strongest peer, one thread against one thread</text>',
    ...grid,
    ...rows,
    '</svg>\n',
  ].join('\n');
}
