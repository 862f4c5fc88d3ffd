// Sliders over the runs that epinb.plots.explorer precomputed.
(() => {
  const numbers = (text) => text.split(" ").map(Number);

  function add(parent, tag, properties = {}) {
    return parent.appendChild(Object.assign(document.createElement(tag), properties));
  }

  function layout(spec, plot) {
    const text = getComputedStyle(plot).color;
    const axis = (title) => ({
      title: { text: title, standoff: 8 },
      gridcolor: "rgba(128, 128, 128, 0.25)",
      zeroline: false,
      automargin: true,
      fixedrange: true,
    });
    const scale = spec.log ? { type: "log", dtick: 1, exponentformat: "power" } : { rangemode: "tozero" };
    return {
      height: 380,
      margin: { l: 10, r: 10, t: 10, b: 10 },
      font: { color: text, size: 13 },
      paper_bgcolor: "rgba(0, 0, 0, 0)",
      plot_bgcolor: "rgba(0, 0, 0, 0)",
      showlegend: true,
      legend: { orientation: "h", y: 1.02, yanchor: "bottom" },
      xaxis: axis(spec.xlabel),
      yaxis: { ...axis(spec.ylabel), ...scale },
    };
  }

  function start(root) {
    const spec = JSON.parse(root.querySelector("script").textContent);
    const x = spec.dates ? spec.x.split(" ") : numbers(spec.x);
    const controls = spec.sliders.map((slider) => {
      const label = add(root, "label");
      add(label, "span", { textContent: slider.label });
      const input = add(label, "input", { type: "range", max: slider.values.length - 1 });
      input.value = slider.start;
      input.addEventListener("input", draw);
      return { slider, input, output: add(label, "output") };
    });
    const reset = add(root, "button", { type: "button", textContent: "Reset" });
    reset.addEventListener("click", () => {
      controls.forEach(({ slider, input }) => (input.value = slider.start));
      draw();
    });
    const summary = add(root, "p", { ariaLive: "polite" });
    const plot = add(root, "div", { role: "img", ariaLabel: root.dataset.alt });

    function draw() {
      let run = 0;
      for (const { slider, input, output } of controls) {
        run = run * slider.values.length + input.valueAsNumber;
        input.ariaValueText = output.value = slider.values[input.value];
      }
      const dark = document.documentElement.dataset.theme === "dark";
      const colours = dark ? ["#56B4E9", "#FF8F4D", "#2CCFA2", ...spec.colours.slice(3)] : spec.colours;
      const traces = spec.runs[run].curves.map(([name, y], i) => ({
        name,
        x,
        y: numbers(y),
        mode: "lines",
        line: { color: colours[i], width: 2.2 },
      }));
      summary.textContent = spec.runs[run].title;
      Plotly.react(plot, traces, layout(spec, plot), { displayModeBar: false, responsive: true });
    }

    new MutationObserver(draw).observe(document.documentElement, { attributeFilter: ["data-theme"] });
    draw();
  }

  document.querySelectorAll(".explorer").forEach(start);
})();
