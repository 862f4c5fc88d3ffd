// Curves, bands and dots: their colours and their shapes in pixels.

// Outputs stored by earlier releases have no colours, and take them in order.
const colour = (spec, i) => `var(--ex-${spec.colours?.[i] ?? i % 7})`;

// One set of points is neutral; several take the colours of the curves, in order.
const pointColour = (spec, i) => (spec.points.length > 1 ? colour(spec, i) : "var(--ex-text)");

// What has a name and can be hidden: a curve, a band between two curves, or a set of dots.
function subjects(spec) {
  const bands = spec.bands ?? [];
  const curves = spec.curves.flatMap((text, id) => {
    if (bands.some(({ lower }) => lower === id - 1)) return [];
    const band = bands.find(({ lower }) => lower === id);
    return { id, text: band?.label ?? text, colour: colour(spec, id), curves: band ? [id, id + 1] : [id] };
  });
  const dots = spec.points.map((dots, i) => (
    { id: spec.curves.length + i, text: dots.label, colour: pointColour(spec, i), curves: [], dots }
  ));
  return [...curves, ...dots];
}

// A lone curve needs no name if the axis already has its words.
function namedByItsAxis({ curves, points, ylabel }) {
  const words = (text) => ` ${text} `.toLowerCase().replaceAll(",", "");
  return curves.length + points.length === 1 && words(ylabel).includes(words(curves[0]));
}

// A curve in pixels. Of the rows that share a column, only the first, last and extremes can be seen.
function outline(days, values, { across, up }) {
  const [x, y] = [[], []];
  for (let row = 0; row < days.length; ) {
    const [first, column] = [row, Math.floor(across(days[row]))];
    let [least, most] = [row, row];
    for (; row < days.length && across(days[row]) < column + 1 && !isNaN(up(values[row])); row++) {
      if (values[row] < values[least]) least = row;
      if (values[row] > values[most]) most = row;
    }
    if (row === first) row++;
    let kept = -1;
    for (const k of [first, Math.min(least, most), Math.max(least, most), row - 1]) {
      if (k === kept) continue;
      x.push(across(days[k]));
      y.push(up(values[k]));
      kept = k;
    }
  }
  return { x, y };
}

function pathOf({ x, y }) {
  const tenth = (pixels) => Math.round(10 * pixels) / 10;
  return y.map((_, i) => (isNaN(y[i]) ? "" : `${isNaN(y[i - 1]) ? "M" : "L"}${tenth(x[i])} ${tenth(y[i])}`)).join("");
}

// The shape between two outlines. On a log scale, the lower may leave by the `floor`.
function between(lower, upper, floor) {
  const y = [...upper.y, ...[...lower.y].reverse()].map((value) => (isNaN(value) ? floor : value));
  return `${pathOf({ x: [...upper.x, ...[...lower.x].reverse()], y })}Z`;
}

function drawSubjects(svg, names, pinned, { up, bottom }, filled, fade) {
  const draw = (kind, d, colour) => shape(svg, "path", { class: kind, d, style: `color: ${colour}` });
  for (const line of pinned) draw("ex-pinned", pathOf(line), line.colour);
  for (const { lines, colour } of names.filter(({ curves }) => curves.length === 2)) {
    draw("ex-band", between(...lines, bottom), colour);
    for (const line of lines) draw("ex-edge", pathOf(line), colour);
  }
  for (const { lines, colour, text } of names.filter(({ curves }) => curves.length === 1)) {
    const [{ x, y }] = lines;
    const negative = fade ? y.findIndex((pixel) => pixel > up(0) + 0.01) : -1;
    const part = (...rows) => pathOf({ x: x.slice(...rows), y: y.slice(...rows) });
    if (negative >= 0) draw("ex-curve ex-faded", part(negative), colour).dataset.name = text;
    const d = part(0, negative + 1 || x.length);
    if (filled && /^M[^M]*$/.test(d)) draw("ex-area", `${d}V${up(0)}H${parseFloat(d.slice(1))}Z`, colour);
    draw("ex-curve", d, colour).dataset.name = text;
  }
  for (const { lines: [{ x, y }], colour, radius } of names.filter(({ dots }) => dots)) {
    y.forEach((cy, k) => {
      if (!isNaN(cy)) shape(svg, "circle", { class: "ex-point", cx: x[k], cy, r: radius, style: `color: ${colour}` });
    });
  }
}
