// From the parameters' values to the curves, the sentence and the CSV file.

const PARTS_OF_A_ROW = 20;
const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";

// Making a formatter takes far longer than using one.
const formatters = new Map();
function formatter(options) {
  const key = JSON.stringify(options);
  if (!formatters.has(key)) formatters.set(key, new Intl.NumberFormat("en", options));
  return formatters.get(key);
}

// `format` is a little of Python's: ".2f", ".1%", "+.3g". Without one, three digits at least.
function number(value, format = "") {
  if (!Number.isFinite(value)) return "no value";
  const [, plus, digits, kind] = format.match(/^(\+?),?\.(\d)([f%g])$/) ?? [];
  const size = Math.abs(value);
  if (!kind && size && (size < 1e-4 || size >= 1e12)) {
    const [lead, power] = value.toExponential(2).split("e");
    const raised = `${+power}`.replace("-", "⁻").replace(/\d/g, (digit) => SUPERSCRIPTS[digit]);
    return `${+lead === 1 ? "" : `${+lead}×`}10${raised}`.replace("-", "−");
  }
  let options = size >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  if (kind === "g") options = { maximumSignificantDigits: +digits || 1 };
  else if (kind) options = { minimumFractionDigits: +digits, maximumFractionDigits: +digits };
  if (kind === "%") options.style = "percent";
  const text = formatter({ ...options, signDisplay: plus ? "always" : "auto" }).format(value);
  return text.replace(/^-(?=[0.%]*$)/, "").replace("-", "−");
}

function simulator(spec) {
  const model = { flows, quarantine, logistic }[spec.model.kind](spec);
  const [times, series, fields] = [spec.times, spec.series, spec.fields].map(compile);
  const rows = spec.days * spec.rows_per_day + 1;
  const x = Float64Array.from({ length: rows }, (_, row) => row / spec.rows_per_day);

  // `read` gives every series on any day.
  function summary([kind, index], ys, read) {
    const y = ys[index];
    if (kind === "final") return y.at(-1);
    const top = y.reduce((best, value, row) => (value > y[best] || isNaN(y[best]) ? row : best), 0);
    let [peak, peakDay] = [y[top], x[top]];
    // A flow's peak lies between two rows.
    for (let part = -PARTS_OF_A_ROW; part < PARTS_OF_A_ROW && spec.model.kind === "flows"; part++) {
      const day = x[top] + part / PARTS_OF_A_ROW / spec.rows_per_day;
      const value = day >= spec.first_days[index] && day >= 0 && day <= spec.days ? read(day)[index] : NaN;
      if (value > peak) [peak, peakDay] = [value, day];
    }
    return kind === "peak" ? peak : peakDay;
  }

  function worded(parts, values, facts) {
    const word = (part) => {
      if (typeof part === "string") return part;
      const value = part.fact ? facts[part.fact] : values[part.field];
      if (part.either) return worded(part.either[value > 0 ? 0 : 1], values, facts);
      return typeof value === "string" ? value : number(value, part.format);
    };
    return parts.map(word).join("");
  }

  return (settings) => {
    const p = spec.values.slice();
    spec.sliders.forEach(({ name, label, choices }, i) => {
      if (!choices && !Number.isFinite(settings[i])) throw new Refusal(`Give “${label}” a number.`);
      p[spec.names.indexOf(name)] = settings[i];
    });
    const { at, facts } = model(p);
    const ys = spec.first_days.map(() => new Float64Array(rows));
    const [when, terms, out] = [[], [], []];
    function read(day) {
      times(day, p, null, null, when);
      for (let i = 0; i < when.length; i++) terms[i] = at(spec.columns[i], when[i]);
      return series(day, p, terms, null, out);
    }
    x.forEach((day, row) => {
      read(day);
      for (let i = 0; i < ys.length; i++) ys[i][row] = day < spec.first_days[i] ? NaN : out[i];
    });
    const values = fields(0, p, spec.summaries.map((each) => summary(each, ys, read)));
    const sentence = worded(spec.sentence, values, facts);
    return { settings: [...settings], x, ys: ys.slice(0, spec.curves.length), sentence };
  };
}

// The hover and the CSV file go by whole days, unless the run is short.
const stride = (spec) => (spec.days < 50 ? 1 : spec.rows_per_day);

function csv(spec, run, pinned) {
  // A spreadsheet would take text that starts with one of these signs for a formula.
  const quoted = (text) => `"${text.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"`;
  const cell = (v) => (typeof v === "string" ? quoted(v) : isNaN(v) ? "" : +v.toPrecision(13));
  const lines = [["run", spec.xlabel, ...spec.curves, ...spec.sliders.map(({ name }) => name)]];
  for (const [name, each] of Object.entries(pinned ? { current: run, pinned } : { current: run })) {
    for (let row = 0; row < each.x.length; row += stride(spec)) {
      lines.push([name, each.x[row], ...each.ys.map((y) => y[row]), ...each.settings]);
    }
  }
  // The byte-order mark makes Excel read Greek letters.
  return `\ufeff${lines.map((line) => line.map(cell).join(",")).join("\n")}\n`;
}
