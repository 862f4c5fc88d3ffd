// The plot, as SVG: it takes its colours from the page's theme, and stays sharp on a slide.

// Names beyond so many rows of the key are left to the tick boxes under the sliders.
const MOST_KEY_ROWS = 3;

// Everything on the page is made by these two, which set text and never markup.
function add(parent, tag, className = "", properties = {}) {
  const element = Object.assign(document.createElement(tag), properties);
  if (className) element.className = className;
  return parent.appendChild(element);
}

function shape(parent, tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function plot(frame, spec) {
  const label = `${spec.alt} The left and right arrow keys read off values.`;
  const svg = shape(frame, "svg", { role: "img", "aria-label": label, tabindex: 0 });
  const tip = add(frame, "div", "ex-tip", { hidden: true, role: "status" });
  const ruler = document.createElement("canvas").getContext("2d");
  const lastPlaces = new Map();
  let view, axis, scales, cursor, row = null;
  // Room for names, at the right and on top. It is not given back while a slider moves.
  let margin, keyRows, lastWidth;

  function startAfresh() {
    lastPlaces.clear();
    [margin, keyRows] = [null, 1];
  }

  function scalesFor(width, height, em) {
    const widest = Math.max(4, ...axis.ticks.map((tick) => tickLabel(tick, axis).length));
    const [left, right] = [em * (0.6 * widest + 0.7), width - Math.max(margin, 1.5 * em)];
    const [top, bottom] = [(2.2 + KEY_ROW * (keyRows - 1)) * em, height - 3 * em];
    const across = (day) => left + ((right - left) * day) / spec.days;
    const up = (value) => {
      const share = ((axis.log ? Math.log10(value) : value) - axis.low) / (axis.high - axis.low);
      return Number.isFinite(share) && share > -1e-9 ? bottom - (bottom - top) * share : NaN;
    };
    return { left, right, top, bottom, across, up, em };
  }

  // The subjects in pixels, each with the place of its name.
  function layOut(visible, width, height) {
    const { fontSize, fontFamily } = getComputedStyle(svg);
    const em = parseFloat(fontSize);
    const measure = (text, weight) => {
      ruler.font = `${weight} ${fontSize} ${fontFamily}`;
      return ruler.measureText(text).width;
    };
    scales = { ...scalesFor(width, height, em), shown: visible.flatMap(({ curves }) => curves) };
    const { across, up, top, left, right } = scales;
    const linesOf = (run, curves) =>
      curves.map((i) => ({ ...outline(run.x, run.ys[i], scales), colour: colour(spec, i) }));
    const names = visible.filter(({ dots }) => dots || view.run).map((subject) => {
      const { dots, curves, text } = subject;
      const lines = dots ? [{ x: dots.x.map(across), y: dots.y.map(up) }] : linesOf(view.run, curves);
      return { ...subject, lines, radius: dots ? 0.22 * em : 0, width: measure(text, 600) };
    });
    const pinned = view.pinned ? linesOf(view.pinned, scales.shown) : [];
    const heading = { x: 0, y: 0.08 * em, width: measure(spec.ylabel, 400), height: 1.15 * em };
    const zero = { x: left, y: up(0), width: right - left, height: 0 };
    const room = { ...scales, top: top - 0.9 * em, edge: width, heading, zero };
    const wanted = namedByItsAxis(spec) ? [] : names;
    placeNames(wanted, pinned, room, lastPlaces);
    return { drawn: names, names: wanted, pinned, rows: arrangeKey(wanted, room) };
  }

  function bestLayout(visible, width, height) {
    const again = () => layOut(visible, width, height);
    const unplaced = ({ names }) => names.filter(({ box, dots }) => !box && !dots);
    let layout = again();
    // Curves that fan out may have room only after their ends.
    if (margin === null && unplaced(layout).length) {
      const before = unplaced(layout);
      margin = Math.min(width / 4, Math.max(...before.map((name) => name.width)) + 0.6 * scales.em);
      layout = again();
      if (unplaced(layout).length >= before.length) [margin, layout] = [0, null];
    }
    margin ??= 0;
    layout ??= again();
    while (keyRows < Math.min(layout.rows, MOST_KEY_ROWS)) {
      keyRows++;
      layout = again();
    }
    return layout;
  }

  function draw() {
    const [width, height] = [frame.clientWidth, frame.clientHeight];
    if (!view || !width) return;
    if (width !== lastWidth) startAfresh();
    lastWidth = width;
    const visible = subjects(spec).filter(({ id }) => !view.hidden.has(id));
    const runs = [view.pinned, view.run].filter(Boolean);
    const series = visible.flatMap(({ curves, dots }) =>
      dots ? [dots.y] : runs.flatMap((run) => curves.map((i) => run.ys[i])),
    );
    axis = verticalAxis(series, view.log, axis);
    const { drawn, names, pinned } = bestLayout(visible, width, height);

    svg.replaceChildren();
    drawAxes(svg, spec, axis, scales, names);
    drawSubjects(svg, drawn, pinned, scales, !view.log && scales.shown.length === 1, spec.fade);
    for (const name of names) {
      if (name.box) lastPlaces.set(name.text, name.box);
      if (name.box || name.key.row < keyRows) drawName(svg, name, scales.em);
    }
    cursor = shape(svg, "g", {});
    point(row);
  }

  function point(at) {
    row = at;
    cursor?.replaceChildren();
    tip.hidden = row === null || !view?.run || !scales;
    if (tip.hidden) return;
    const { run, pinned } = view;
    const { left, right, top, bottom, across, up, shown } = scales;
    const [day, cx] = [run.x[row], across(run.x[row])];
    shape(cursor, "path", { class: "ex-axis", d: `M${cx} ${top}V${bottom}` });
    tip.replaceChildren();
    add(tip, "b", "", { textContent: `${spec.xlabel}: ${number(day)}` });
    const line = (name, value, swatch) => {
      const entry = add(tip, "div");
      add(entry, "i", "ex-swatch").style.color = swatch;
      add(entry, "span", "", { textContent: `${name} ` });
      add(entry, "b", "", { textContent: value });
    };
    // What lies this far below the top of a linear axis is the solver's round-off.
    const read = (y) => number(!axis.log && Math.abs(y[row]) < 1e-8 * axis.high ? 0 : y[row]);
    for (const i of shown) {
      const cy = up(run.ys[i][row]);
      if (!isNaN(cy)) shape(cursor, "circle", { cx, cy, r: 4, style: `fill: ${colour(spec, i)}` });
      const before = pinned ? ` (pinned: ${read(pinned.ys[i])})` : "";
      line(spec.curves[i], read(run.ys[i]) + before, colour(spec, i));
    }
    spec.points.forEach(({ label, x, y }, i) => {
      if (x.includes(day)) line(label, number(y[x.indexOf(day)]), pointColour(spec, i));
    });
    const wanted = cx > (left + right) / 2 ? cx - 12 - tip.offsetWidth : cx + 12;
    tip.style.left = `${Math.max(0, Math.min(frame.clientWidth - tip.offsetWidth, wanted))}px`;
  }

  const last = spec.days * spec.rows_per_day;
  const moveTo = (near) =>
    point(Math.max(0, Math.min(last, Math.round(near / stride(spec)) * stride(spec))));
  svg.onpointermove = svg.onpointerdown = (event) => {
    // A deck is scaled, so pixels on the screen are not those of the plot.
    const box = svg.getBoundingClientRect();
    const x = ((event.clientX - box.left) * frame.clientWidth) / box.width;
    if (scales) moveTo((last * (x - scales.left)) / (scales.right - scales.left));
  };
  svg.onpointerleave = (event) => event.pointerType === "mouse" && point(null);
  svg.onblur = svg.onpointercancel = () => point(null);
  svg.onkeydown = (event) => {
    const move = { ArrowLeft: -1, ArrowRight: 1, Home: -last, End: last }[event.key];
    if (!move) return;
    event.preventDefault();
    moveTo((row ?? 0) + move * stride(spec) * (event.shiftKey ? 10 : 1));
  };
  new ResizeObserver(draw).observe(frame);
  // Names that were measured in a stand-in font have the wrong width.
  document.fonts.addEventListener("loadingdone", () => {
    startAfresh();
    draw();
  });

  return (latest, rescale) => {
    view = latest;
    if (rescale) {
      axis = null;
      startAfresh();
    }
    draw();
  };
}
