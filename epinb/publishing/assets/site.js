// To centre a numbered equation, MathJax leaves room for the number on both sides: too much for a phone.
if (window.MathJax && matchMedia("(max-width: 600px)").matches) {
  MathJax.chtml = { ...MathJax.chtml, displayAlign: "left" };
}

// On a phone a ledger's rows become cards, where each value needs its column's heading.
for (const table of document.querySelectorAll("table.ledger")) {
  const headings = [...table.querySelectorAll("thead th")].map((heading) => heading.textContent);
  for (const cell of table.querySelectorAll("td")) cell.dataset.heading = headings[cell.cellIndex];
}

// Printed sentences wrap, so that a phone shows their results. Printed columns scroll instead.
for (const output of document.querySelectorAll(".cell_output :is(.stream, .text_plain) pre")) {
  const lines = output.textContent.split(/(?<=\n)/);
  if (lines.filter((line) => /\S {2,}\S/.test(line)).length > 1) continue;
  const line = (textContent) => Object.assign(document.createElement("span"), { className: "printed-line", textContent });
  if (!output.querySelector("[class]")) output.replaceChildren(...lines.map(line));
}

// A long file name would make its whole table scroll.
for (const word of document.querySelectorAll("td code .pre")) {
  word.classList.toggle("long-word", word.textContent.length > 28);
}

// Whatever scrolls sideways must be within the keyboard's reach, and must look as if it scrolls.
const scrollers = new ResizeObserver((changes) => {
  for (const { target } of changes) {
    const scrolls = target.scrollWidth > target.clientWidth + 1;
    target.classList.toggle("scrolls", scrolls);
    if (scrolls) target.tabIndex = 0;
  }
});
const wide = "div.math, pre, .pst-scrollable-table-container, .cell_output .output";
document.querySelectorAll(`article :is(${wide})`).forEach((box) => scrollers.observe(box));

// The header names the part, the page and the section, above a line that shows the share read.
(() => {
  const header = document.querySelector(".bd-header-article");
  const article = document.querySelector("article");
  const words = (heading) => heading?.textContent.replace(/#$/, "").trim();
  const part = document.querySelector("nav.bd-links li.current")?.parentElement.previousElementSibling;
  const page = words(article?.querySelector("h1"));
  if (!header || !part) return;
  const place = Object.assign(document.createElement("div"), { className: "place" });
  header.querySelector(".header-article-items__start").append(place);
  const sections = [...article.querySelectorAll("h2")];

  function follow() {
    const { top, height } = article.getBoundingClientRect();
    header.style.setProperty("--progress", Math.max(0, Math.min(1, -top / Math.max(1, height - innerHeight))));
    const reached = Math.min(scrollY, innerHeight / 3);
    const section = sections.findLast((heading) => heading.getBoundingClientRect().top < reached);
    const outer = Object.assign(document.createElement("span"), { textContent: section ? `${page} › ` : words(part) });
    const inner = Object.assign(document.createElement("b"), { textContent: words(section) });
    const parts = section ? [outer, inner] : [outer];
    if (parts.map((each) => each.textContent).join("") !== place.textContent) place.replaceChildren(...parts);
  }
  addEventListener("scroll", follow, { passive: true });
  follow();
})();

// The theme restores the contents to where the last page left them, which may hide this one.
addEventListener("load", () => {
  const sidebar = document.querySelector(".bd-sidebar-primary");
  const top = sidebar?.querySelector("li.current")?.getBoundingClientRect().top;
  const underTheSearch = 120;
  if (top < underTheSearch || top > innerHeight - 30) sidebar.scrollTop += top - innerHeight / 2;
});

// A browser may print before it has fetched the figures further down.
addEventListener("beforeprint", () => {
  for (const image of document.querySelectorAll(".book-figure img")) image.loading = "eager";
});

// A line may break after a formula, which would leave its comma or full stop to start the next.
for (const math of document.querySelectorAll("article span.math")) {
  const text = math.nextSibling;
  const marks = text?.nodeType === Node.TEXT_NODE && text.data.match(/^[.,;:?)]+/);
  if (!marks || math.textContent.length > 40) continue;
  text.splitText(marks[0].length);
  const together = document.createElement("span");
  together.style.whiteSpace = "nowrap";
  math.before(together);
  together.append(math, text);
}
