// The explorer: its controls, and its state in the page's address.

const NOTCHES = 200;

// Short enough for a number box. The model still gets every digit of a start such as 1/15.
function brief(value) {
  if (typeof value === "string" || `${value}`.length < 7) return `${value}`;
  const rounded = +value.toPrecision(`${value}`.length > 12 ? 3 : 12);
  const [plain, powers] = [`${rounded}`, rounded.toExponential().replace("+", "")];
  return plain.length > 6 && powers.length < plain.length ? powers : plain;
}

// A slider with its number box, or a list of choices. Returns a function that shows a value.
function control(parent, slider, change) {
  const { label, low, high, step, choices } = slider;
  const group = add(parent, "div", "ex-control");
  const heading = add(group, "label");
  add(heading, "span", "", { textContent: label });
  if (choices) {
    const list = add(heading, "select", "", { onchange: () => change(list.value) });
    for (const choice of choices) add(list, "option", "", { textContent: choice });
    return (value) => (list.value = value);
  }

  const log = step === "log";
  const box = add(heading, "input", "", { type: "number", step: "any" });
  const limits = log ? { min: 0, max: NOTCHES, step: 1 } : { min: low, max: high, step };
  const range = add(group, "input", "", { type: "range", ariaLabel: label, ...limits });
  const fromNotch = (notch) => +(low * (high / low) ** (notch / NOTCHES)).toPrecision(3);
  const share = (value) =>
    log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);

  function show(value, source) {
    const filled = Math.max(0, Math.min(1, share(value) || 0));
    if (source !== range) range.value = log ? filled * NOTCHES : low + filled * (high - low);
    if (source !== box) box.value = brief(value);
    range.ariaValueText = brief(value);
    range.style.setProperty("--ex-filled", `${100 * filled}%`);
  }
  function enter(value, source) {
    show(value, source);
    change(value);
  }
  range.oninput = () => enter(log ? fromNotch(range.valueAsNumber) : range.valueAsNumber, range);
  // A half-typed number is no mistake until the reader leaves the box.
  box.oninput = () => box.value && enter(box.valueAsNumber, box);
  box.onchange = () => box.value || enter(NaN, box);
  box.onkeydown = (event) => {
    const sign = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!sign || !box.value) return;
    event.preventDefault();
    const value = box.valueAsNumber;
    enter(log ? +(value * 1.1 ** sign).toPrecision(3) : +(value + sign * step).toPrecision(12));
  };
  return show;
}

// Only what differs from the start is kept, under the explorer's own key: ?e1.beta=0.4&e1-log=1
function address(spec, key) {
  const starts = spec.sliders.map(({ start }) => start);
  const belongs = (name) => name.startsWith(`${key}.`) || name.startsWith(`${key}-`);
  return {
    read(query) {
      const settings = (prefix) =>
        spec.sliders.map(({ name, start, choices }) => {
          const text = query.get(`${prefix}.${name}`);
          if (choices) return choices.includes(text) ? text : start;
          return text && Number.isFinite(+text) ? +text : start;
        });
      return {
        settings: settings(key),
        pinned: query.has(`${key}-pin`) ? settings(`${key}-pin`) : null,
        log: (query.get(`${key}-log`) ?? `${+spec.log}`) === "1",
        hidden: new Set(query.getAll(`${key}-hide`).map(Number)),
      };
    },
    write({ settings, pinned, log, hidden }) {
      const url = new URL(location);
      const query = url.searchParams;
      for (const name of [...query.keys()].filter(belongs)) query.delete(name);
      const keep = (prefix, values) =>
        values.forEach((value, i) => {
          if (value !== starts[i]) query.set(`${prefix}.${spec.sliders[i].name}`, value);
        });
      keep(key, settings);
      if (pinned) query.set(`${key}-pin`, 1);
      if (pinned) keep(`${key}-pin`, pinned);
      if (log !== spec.log) query.set(`${key}-log`, +log);
      for (const i of hidden) query.append(`${key}-hide`, i);
      return url;
    },
  };
}

// `key` names the explorer in the address. A notebook's address is not ours, so there it has none.
function mount(root, spec, key) {
  root.classList.add("explorer");
  const screen = add(root, "div", "ex-screen");
  const frame = add(screen, "div", "ex-plot");
  const draw = plot(frame, spec);
  const problem = add(frame, "p", "ex-problem", { role: "alert" });
  const sentence = add(screen, "p", "ex-sentence", { ariaLive: "polite" });
  const panel = add(root, "div", "ex-controls");
  const tools = add(root, "div", "ex-tools");
  const legend = add(tools, "div", "ex-legend", { role: "group", ariaLabel: "Curves to show" });
  const note = add(root, "p", "ex-note");
  const button = (parent, textContent, onclick) =>
    add(parent, "button", "", { type: "button", textContent, onclick });

  const simulate = simulator(spec);
  const link = address(spec, key);
  let state, run, pinned, saving, waiting;

  function attempt(settings) {
    try {
      return [simulate(settings), ""];
    } catch (error) {
      if (error instanceof Refusal) return [null, error.message];
      throw error;
    }
  }

  function recompute(rescale) {
    waiting = false;
    let message;
    [run, message] = attempt(state.settings);
    problem.textContent = message && `The model refuses this setting. ${message}`;
    // The sentence never gives room back, or the sliders would move under the reader's finger.
    if (sentence.textContent) sentence.style.minHeight = `${sentence.offsetHeight}px`;
    sentence.textContent = run?.sentence ?? "";
    refresh(rescale);
  }

  function refresh(rescale) {
    draw({ run, pinned, hidden: state.hidden, log: state.log }, rescale);
    for (const { id, toggle } of toggles) toggle.ariaPressed = !state.hidden.has(id);
    logButton.ariaPressed = state.log;
    pinButton.ariaPressed = Boolean(pinned);
    pinButton.disabled = !run && !pinned;
    csvButton.disabled = !run;
    const changes = spec.sliders.flatMap(({ label }, i) =>
      pinned && pinned.settings[i] !== state.settings[i] ? `${label} = ${brief(pinned.settings[i])}` : [],
    );
    const hint = "Pinned. Move a slider, and this run stays behind as a dashed line.";
    const negative = spec.signed && run?.ys.some((y) => y.some((value) => value < 0));
    const notes = [
      changes.length ? `Dashed: ${changes.join("; ")}.` : pinned && hint,
      negative && state.log && "A log scale cannot show the negative values.",
      negative && spec.fade && !state.log && "A curve is faded from where it first goes negative.",
    ];
    note.textContent = notes.filter(Boolean).join(" ");
    // Safari limits how often a page may change its address.
    clearTimeout(saving);
    if (key) saving = setTimeout(() => history.replaceState(history.state, "", link.write(state)), 250);
  }

  function load(query) {
    state = link.read(new URLSearchParams(query));
    [pinned] = state.pinned ? attempt(state.pinned) : [null];
    shows.forEach((show, i) => show(state.settings[i]));
    recompute(true);
  }

  const toggles = subjects(spec).map(({ id, text, colour }) => {
    const toggle = button(legend, "", () => {
      if (!state.hidden.delete(id)) state.hidden.add(id);
      refresh(true);
    });
    add(toggle, "i", "ex-tick").style.color = colour;
    toggle.append(text);
    return { id, toggle };
  });
  const shows = spec.sliders.map((slider, i) =>
    control(panel, slider, (value) => {
      state.settings[i] = value;
      if (!waiting) requestAnimationFrame(() => recompute(false));
      waiting = true;
    }),
  );
  const pinButton = button(tools, "Pin to compare", () => {
    pinned = pinned ? null : run;
    state.pinned = pinned?.settings;
    refresh(false);
  });
  const logButton = button(tools, "Log scale", () => {
    state.log = !state.log;
    refresh(true);
  });
  button(tools, "Reset", () => load(""));
  const csvButton = button(tools, "Download CSV", () => {
    const href = URL.createObjectURL(new Blob([csv(spec, run, pinned)], { type: "text/csv" }));
    Object.assign(document.createElement("a"), { href, download: "explorer.csv" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  });
  if (key && navigator.clipboard) {
    const copy = button(tools, "Copy link", async () => {
      const url = link.write(state);
      if (!root.closest("#stage")) url.hash = root.id;
      const copied = await navigator.clipboard.writeText(url).then(() => true, () => false);
      copy.textContent = copied ? "Copied" : "Copy the address instead";
      setTimeout(() => (copy.textContent = "Copy link"), 2000);
    });
  }
  // JupyterLab would take the arrow keys from any control that does not claim them.
  for (const each of root.querySelectorAll("input, select, button, svg")) {
    each.dataset.lmSuppressShortcuts = "true";
  }
  load(key ? location.search : "");
}

// The two ways in: anywidget calls the first, and a page or a deck the second.
function render({ model, el }) {
  mount(add(el, "div"), JSON.parse(model.get("spec")));
}

function mountAll() {
  document.querySelectorAll(".explorer").forEach((root, i) => {
    root.id = `explorer-${i + 1}`;
    mount(root, JSON.parse(root.dataset.explorer), `e${i + 1}`);
  });
}
