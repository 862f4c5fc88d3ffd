// The plot's axes: their ranges, ticks and grid.

function roundStep(span, count) {
  const unit = 10 ** Math.floor(Math.log10(span / count));
  return unit * [1, 2, 5, 10].find((times) => span / (unit * times) <= count * (1 + 1e-9));
}

function multiples(low, high, step) {
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, i) => +((first + i) * step).toPrecision(12));
}

function tickLabel(value, { log, low, high }) {
  const size = log ? value : Math.max(high, -low);
  if (size < 1e5 || size >= 1e12) return number(value);
  return formatter({ notation: "compact" }).format(value).replace("K", "k").replace("-", "−");
}

// A linear axis holds still while the curves fit it, so that the eye sees them move.
function verticalAxis(series, log, last) {
  let [low, high] = log ? [Infinity, -Infinity] : [0, 0];
  for (const y of series) {
    for (const value of y) {
      if (!Number.isFinite(value) || (log && value <= 0)) continue;
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  if (log) {
    high = high > 0 ? Math.ceil(Math.log10(high)) : 1;
    // Eight powers of ten is as deep as the solver can be trusted.
    low = Math.min(high - 1, Math.max(Math.floor(Math.log10(low)), high - 8));
    return { log, low, high, ticks: multiples(low, high, 1).map((power) => +`1e${power}`) };
  }
  if (high - low < 1e-300) high = 1;
  const fits = last && !last.log && low >= last.low && high <= last.high;
  if (fits && high - low > 0.3 * (last.high - last.low)) return last;
  const step = roundStep(high - low, 6);
  low = low < -0.2 * step ? Math.floor(low / step) * step : low;
  high = Math.ceil(high / step) * step;
  return { log, low, high, ticks: multiples(low, high, step) };
}

// Grid lines break off under the `names`.
function drawAxes(svg, spec, axis, { left, right, top, bottom, across, up, em }, names) {
  const middle = { "text-anchor": "middle" };
  shape(svg, "text", { x: 0, y: em }, spec.ylabel);
  shape(svg, "text", { x: (left + right) / 2, y: bottom + 2.6 * em, ...middle }, spec.xlabel);
  const boxes = names.flatMap(({ box }) => box ?? []).sort((a, b) => a.x - b.x);
  // Where ticks would touch, every other one is left out.
  const every = Math.ceil((1.25 * em * (axis.ticks.length - 1)) / Math.max(em, bottom - top));
  const anchor = Math.max(0, axis.ticks.indexOf(0));
  for (const tick of axis.ticks.filter((_, i) => (i - anchor) % every === 0)) {
    const y = up(tick);
    const gaps = boxes
      .filter((box) => y > box.y && y < box.y + box.height && box.x < right)
      .map((box) => `H${Math.max(left, box.x - 3)}M${Math.min(right, box.x + box.width + 3)} ${y}`);
    shape(svg, "path", { class: tick ? "ex-grid" : "ex-axis", d: `M${left} ${y}${gaps.join("")}H${right}` });
    shape(svg, "text", { x: left - 0.5 * em, y: y + 0.35 * em, "text-anchor": "end" }, tickLabel(tick, axis));
  }
  const widest = em * (0.6 * number(spec.days).length + 1.2);
  const room = Math.max(2, Math.min(10, (right - left) / Math.max(3.5 * em, widest)));
  for (const day of multiples(0, spec.days, roundStep(spec.days, room))) {
    shape(svg, "path", { class: "ex-axis", d: `M${across(day)} ${bottom}v4` });
    shape(svg, "text", { x: across(day), y: bottom + 1.4 * em, ...middle }, number(day));
  }
}
