// Names each curve where it runs alone. A curve with no such place is named in a key above the plot.

// Curves are traced in strips so many pixels wide.
const STRIP = 2;
const SPOTS_ALONG_A_CURVE = 48;
// Distances from a name, in ems: to anything, to its own curve, and beyond which nothing matters.
const CLEARANCE = 0.25;
const ATTACHED = 0.75;
const REACH = 2;
// Any other curve is farther from a name than its own, by at least so many ems.
const LEAD = 0.55;
// A name stays where it was unless another place is clearly better, so that it does not jump about.
const COST_OF_MOVING = 0.6;
const COST_OF_A_NEIGHBOUR = 1;
const SWATCH = 1.3;
const KEY_ROW = 1.3;

// The highest and the lowest pixel that some lines reach in each strip. Dots have a radius.
function trace(lines, width, radius = 0) {
  const strips = Math.ceil(width / STRIP) + 1;
  const highest = new Float32Array(strips).fill(Infinity);
  const lowest = new Float32Array(strips).fill(-Infinity);
  function cover(strip, one, other) {
    highest[strip] = Math.min(highest[strip], one, other);
    lowest[strip] = Math.max(lowest[strip], one, other);
  }
  for (const { x, y } of lines) {
    for (let i = 0; i < x.length; i++) {
      if (isNaN(y[i])) continue;
      const from = radius || !i || isNaN(y[i - 1]) ? i : i - 1;
      const [start, end] = [x[from] - radius, x[i] + radius];
      const slope = from === i ? 0 : (y[i] - y[from]) / (end - start);
      for (let strip = Math.floor(start / STRIP); strip * STRIP <= end; strip++) {
        const enters = y[from] + slope * Math.max(0, strip * STRIP - start);
        const leaves = y[from] + slope * (Math.min(end, (strip + 1) * STRIP) - start);
        cover(strip, enters - radius, leaves + radius);
      }
    }
  }
  return { highest, lowest };
}

// From a box to a trace, or `reach` if that is less.
function distance({ x, y, width, height }, { highest, lowest }, reach) {
  let least = reach * reach;
  const last = Math.min(highest.length - 1, (x + width + reach) / STRIP);
  for (let strip = Math.max(0, Math.floor((x - reach) / STRIP)); strip <= last; strip++) {
    const across = Math.max(0, x - (strip + 1) * STRIP, strip * STRIP - x - width);
    const down = Math.max(0, highest[strip] - y - height, y - lowest[strip]);
    least = Math.min(least, across * across + down * down);
  }
  return Math.sqrt(least);
}

const overlap = (a, b, gap) =>
  a.x < b.x + b.width + gap && b.x < a.x + a.width + gap && a.y < b.y + b.height && b.y < a.y + a.height;

// Places above, below and beside points of a name's lines, and after their ends. High is best.
function* placesFor({ lines, width }, { left, right, edge, top, bottom, em }) {
  const [height, gap] = [1.15 * em, 0.4 * em];
  const around = [
    [gap, -height - gap / 2], [-width / 2, -height - gap], [-width - gap, -height - gap / 2],
    [1.5 * gap, -height / 2], [-width - 1.5 * gap, -height / 2],
    [gap, gap / 2], [-width / 2, gap], [-width - gap, gap / 2],
  ];
  for (const { x, y } of lines) {
    const summit = y.reduce((best, value, row) => (value < y[best] || isNaN(y[best]) ? row : best), 0);
    const rows = new Set([summit]);
    for (let spot = 0; spot <= SPOTS_ALONG_A_CURVE; spot++) {
      rows.add(Math.round((spot / SPOTS_ALONG_A_CURVE) * (x.length - 1)));
    }
    for (const row of rows) {
      for (const [rank, [across, down]] of around.entries()) {
        const box = { x: Math.max(left + 2, Math.min(right - width, x[row] + across)), y: y[row] + down };
        const cost = (y[row] - top) / (bottom - top) + 0.03 * rank;
        if (box.y >= top && box.y + height < bottom) yield { ...box, width, height, cost };
      }
    }
    if (isNaN(y.at(-1)) || x.at(-1) + em / 2 + width > edge) continue;
    for (const [rank, down] of [-0.5, -1, 0].entries()) {
      const box = { x: x.at(-1) + em / 2, y: y.at(-1) + down * height };
      if (box.y >= top && box.y + height < bottom + em / 2) yield { ...box, width, height, cost: 0.1 * rank - 1 };
    }
  }
}

// Gives a `box` to each name that has a free place nearer to its own curve than to any other.
function placeNames(names, pinned, room, lastPlaces) {
  const { em, edge, heading, zero } = room;
  const traces = names.map(({ lines, radius }) => trace(lines, edge, radius));
  const dashed = trace(pinned, edge);
  const taken = [heading, zero];

  function crowding(box, own) {
    if (taken.some((other) => overlap(box, other, other === zero ? 0 : em / 2))) return Infinity;
    const near = distance(box, traces[own], REACH * em) / em;
    if (near < CLEARANCE || near > ATTACHED) return Infinity;
    let nearest = REACH;
    for (const [i, other] of [...traces, dashed].entries()) {
      if (i === own) continue;
      const far = distance(box, other, REACH * em) / em;
      // A curve runs among its dots, its band and its pinned run, and none is taken for it.
      const rival = names[i] && (names[i].curves.length === 1 || names[own].curves.length !== 1);
      if (far < (rival ? near + LEAD : CLEARANCE)) return Infinity;
      nearest = Math.min(nearest, far);
    }
    return COST_OF_A_NEIGHBOUR * (1 - nearest / REACH);
  }

  names.forEach((name, own) => {
    const last = lastPlaces.get(name.text);
    const places = [...placesFor(name, room)];
    for (const box of last ? places : []) {
      box.cost += COST_OF_MOVING * Math.min(1, Math.hypot(box.x - last.x, box.y - last.y) / (6 * em));
    }
    for (const box of places.sort((a, b) => a.cost - b.cost)) {
      const best = name.box?.cost ?? Infinity;
      if (box.cost >= best) break;
      box.cost += crowding(box, own);
      if (box.cost < best) name.box = box;
    }
    if (name.box) taken.push(name.box);
  });
}

// Lines up the names that have no place, after the heading and then below it. Returns the rows used.
function arrangeKey(names, { heading, edge, em }) {
  let [x, row] = [heading.width + 1.5 * em, 0];
  const rows = [[]];
  for (const name of names.filter(({ box }) => !box)) {
    const width = SWATCH * em + name.width;
    if (x && x + width > edge) [x, row] = [0, rows.push([]) - 1];
    name.key = { x, y: heading.y + row * KEY_ROW * em, width, height: heading.height, row };
    rows[row].push(name.key);
    x += width + em;
  }
  for (const keys of rows.filter((each) => each.length)) {
    const spare = Math.max(0, edge - keys.at(-1).x - keys.at(-1).width);
    for (const key of keys) key.x += spare;
  }
  return rows.length;
}

function drawName(svg, { text, colour, radius, lines, box, key }, em) {
  const style = `color: ${colour}`;
  const { x, y, height } = box ?? key;
  if (key) {
    const middle = y + height / 2;
    const sample = radius
      ? ["circle", { cx: x + 0.7 * em, cy: middle, r: radius }]
      : ["path", { d: `M${x} ${middle}h${em}`, class: lines.length > 1 ? "ex-wide" : "" }];
    shape(shape(svg, "g", { class: "ex-sample", style }), ...sample);
  }
  const place = { x: key ? x + SWATCH * em : x, y: y + 0.92 * em };
  shape(svg, "text", { class: key ? "ex-label ex-key" : "ex-label", ...place, style }, text);
}
