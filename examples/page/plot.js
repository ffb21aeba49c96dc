const AREA = { left: 70, right: 700, top: 30, bottom: 295 };
const SPEEDS = [0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000];

function shape(tag, attributes, textContent) {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return Object.assign(element, { textContent });
}

/** The range of `values` with room around it, and a function that maps it onto pixels. */
function axis(values, from, to) {
  const room = (Math.max(...values) - Math.min(...values)) / 8 || 1;
  const [low, high] = [Math.min(...values) - room, Math.max(...values) + room];
  return { low, high, at: (value) => from + ((value - low) / (high - low)) * (to - from) };
}

/** Each point has a `speed` in MB/s, a `size` in percent, and a `level` unless it is the browser's. */
export function drawPlot(svg, points) {
  const { left, right, top, bottom } = AREA;
  const across = axis(
    points.map(({ speed }) => Math.log(speed)),
    left,
    right,
  );
  const up = axis(
    points.map(({ size }) => size),
    bottom,
    top,
  );
  const [x, y] = [(speed) => across.at(Math.log(speed)), up.at];
  const sizes = [0, 1, 2, 3, 4].map((step) => up.low + (step * (up.high - up.low)) / 4);
  const ours = points.filter(({ level }) => level);

  svg.replaceChildren(
    ...SPEEDS.filter((speed) => x(speed) >= left && x(speed) <= right).flatMap((speed) => [
      shape('path', { class: 'grid', d: `M${x(speed)} ${top}V${bottom}` }),
      shape('text', { x: x(speed), y: bottom + 18 }, `${speed} MB/s`),
    ]),
    ...sizes.flatMap((size) => [
      shape('path', { class: 'grid', d: `M${left} ${y(size)}H${right}` }),
      shape('text', { x: left - 32, y: y(size) + 4 }, `${size.toPrecision(3)}%`),
    ]),
    shape('polyline', { points: ours.map(({ speed, size }) => `${x(speed)},${y(size)}`).join(' ') }),
    ...points.flatMap(({ level, speed, size }) => [
      shape('circle', { class: level ? 'ours' : 'browser', cx: x(speed), cy: y(size), r: 4 }),
      shape('text', { class: 'ours', x: x(speed) + 10, y: y(size) + 14 }, level),
    ]),
    shape('text', { class: 'ours', x: 280, y: 16 }, '● flate2-ts, by level'),
    shape('text', { class: 'browser', x: 480, y: 16 }, "● this browser's CompressionStream"),
  );
}
