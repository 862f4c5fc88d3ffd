// What is wrong with the words on an explorer's plot. It reads the drawing, not the placing's data.
(explorer) => {
  const svg = explorer.querySelector("svg");
  const em = parseFloat(getComputedStyle(svg).fontSize);
  const all = (selector) => [...svg.querySelectorAll(selector)];
  const boxOf = (text) => {
    const { x, width } = text.getBBox();
    const baseline = +text.getAttribute("y");
    return { left: x, right: x + width, top: baseline - 0.78 * em, bottom: baseline + 0.2 * em };
  };
  // A point for every pixel of a path's length.
  function pointsOf(path) {
    const points = [];
    for (const [, pen, ...place] of path.getAttribute("d").matchAll(/([ML])([-\d.]+) ([-\d.]+)/g)) {
      const [x, y] = place.map(Number);
      const [fromX, fromY] = pen === "M" ? [x, y] : points.at(-1);
      const steps = Math.ceil(Math.hypot(x - fromX, y - fromY)) || 1;
      for (let k = 1; k <= steps; k++) points.push([fromX + ((x - fromX) * k) / steps, fromY + ((y - fromY) * k) / steps]);
    }
    return points;
  }
  const gap = ({ left, right, top, bottom }, points) =>
    points.reduce((least, [x, y]) =>
      Math.min(least, Math.hypot(Math.max(0, left - x, x - right), Math.max(0, top - y, y - bottom))), Infinity);

  const lines = all(".ex-curve, .ex-pinned, .ex-edge").map((path) => [path.dataset.name, pointsOf(path)]);
  const dots = all(".ex-point").map((dot) => [dot.cx.baseVal.value, dot.cy.baseVal.value]);
  const texts = all("text").map((text) => [text, boxOf(text)]);
  const faults = [];
  texts.forEach(([text, box], i) => {
    const name = text.textContent;
    if (box.left < -1 || box.right > svg.clientWidth + 1 || box.top < 0) faults.push(`${name} is cut off`);
    for (const [other, { left, right, top, bottom }] of texts.slice(i + 1)) {
      const apart = box.right < left || right < box.left || box.bottom < top || bottom < box.top;
      if (!apart) faults.push(`${name} touches ${other.textContent}`);
    }
    if (!text.matches(".ex-label")) return;
    const gaps = lines.map(([owner, points]) => [owner, gap(box, points)]);
    if (gaps.some(([, size]) => size < 0.15 * em) || gap(box, dots) < 0.3 * em) faults.push(`${name} is on a curve`);
    const own = Math.min(...gaps.filter(([owner]) => owner === name).map(([, size]) => size));
    if (text.matches(".ex-key") || own === Infinity) return;
    const rivals = gaps.filter(([owner, size]) => owner && owner !== name && size < own + 0.25 * em);
    if (rivals.length) faults.push(`${name} could name ${rivals[0][0]}`);
  });
  const labels = all(".ex-label").map((label) => label.textContent);
  const names = [...explorer.querySelectorAll(".ex-legend [aria-pressed=true]")].map((box) => box.textContent);
  const unnamed = names.length > 1 && all(".ex-curve").length ? names.filter((name) => !labels.includes(name)) : [];
  return [...faults, ...unnamed.map((name) => `${name} has no label`)];
}
