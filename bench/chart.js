const [WIDTH, HEIGHT] = [760, 440];
const PLOT = { left: 64, right: WIDTH - 24, top: 44, bottom: HEIGHT - 52 };
const COLOURS = { 'flate2-ts': '#d1420a', 'node:zlib': '#1f6feb', pako: '#2a8a4a', fflate: '#8250df' };
const SPEED_TICKS = [0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10];
const LABELLED_LEVELS = [1, 6, 9, 10, 11, 12];

const text = (x, y, content, attributes = '') => `<text x="${x}" y="${y}" ${attributes}>${content}</text>`;
const gridLine = (x1, y1, x2, y2, isBaseline) =>
  `<path d="M${x1} ${y1}L${x2} ${y2}" stroke="${isBaseline ? '#888' : '#e4e4e4'}"/>`;

/** Maps the range of `values`, with a little room around it, onto pixels. */
function scale(values, from, to) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const room = (high - low) * 0.05;
  return (value) => Math.round(from + ((value - low + room) / (high - low + 2 * room)) * (to - from));
}

/** An SVG of each library's levels: speed across, on a log scale, and size up. */
export function drawChart(points) {
  const logX = scale(
    points.map(({ speed }) => Math.log(speed)),
    PLOT.left,
    PLOT.right,
  );
  const x = (speed) => logX(Math.log(speed));
  const y = scale(
    points.map(({ size }) => size),
    PLOT.bottom,
    PLOT.top,
  );
  const parts = [`<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`];

  for (const speed of SPEED_TICKS.filter((tick) => x(tick) >= PLOT.left && x(tick) <= PLOT.right)) {
    parts.push(
      gridLine(x(speed), PLOT.top, x(speed), PLOT.bottom, speed === 1),
      text(x(speed), PLOT.bottom + 18, `${speed}×`),
    );
  }
  for (let percent = 50; percent < 200; percent += 5) {
    const at = y(percent / 100);
    if (at < PLOT.top || at > PLOT.bottom) continue;
    parts.push(gridLine(PLOT.left, at, PLOT.right, at, percent === 100), text(PLOT.left - 20, at + 4, `${percent}%`));
  }
  for (const [index, [library, colour]] of Object.entries(COLOURS).entries()) {
    const own = points.filter((point) => point.library === library);
    parts.push(`<g fill="${colour}">`, text(PLOT.left + 60 + 110 * index, 28, `● ${library}`, 'font-weight="bold"'));
    parts.push(
      `<polyline points="${own.map(({ speed, size }) => `${x(speed)},${y(size)}`).join(' ')}" fill="none" stroke="${colour}" stroke-width="2"/>`,
    );
    for (const { speed, size, level } of own) {
      parts.push(`<circle cx="${x(speed)}" cy="${y(size)}" r="3.5"/>`);
      if (LABELLED_LEVELS.includes(level)) parts.push(text(x(speed) - 8, y(size) - 7, level));
    }
    parts.push('</g>');
  }
  parts.push(
    text(WIDTH / 2, HEIGHT - 12, "gzip speed, relative to node:zlib's level 6 (right is faster)"),
    text(-HEIGHT / 2, 16, 'size (lower is smaller)', 'transform="rotate(-90)"'),
  );
  const style = 'font-family="sans-serif" font-size="13" text-anchor="middle" fill="#222"';
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" ${style}>\n${parts.join('\n')}\n</svg>\n`;
}
