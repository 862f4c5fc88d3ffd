import re
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from sphinx_external_toc.parsing import parse_toc_yaml

from epinb.notebooks.cells import read

PAGES = list(parse_toc_yaml(Path(__file__).parents[2] / "_toc.yml"))
PAPER_CHAPTERS = [name for name in PAGES if re.match("chapters/[1-5]-", name)]
PHONE = {"width": 390, "height": 740}
DESKTOP = {"width": 1366, "height": 768}

ALL_MATH_IS_SET = """() => [...document.querySelectorAll('article .math')]
    .every(math => math.querySelector('mjx-container'))"""
BAD_MATH = """() => [...document.querySelectorAll('mjx-merror, mjx-mtext[style*="red"]')]
    .map(math => math.closest('.math').textContent)"""
PROSE = """() => {
    const article = document.querySelector('article').cloneNode(true);
    article.querySelectorAll('pre, code, script, .math, .sig, .field-list strong')
        .forEach(part => part.remove());
    return article.textContent;
}"""
BAD_IMAGES = """async () => {
    const images = [...document.querySelectorAll('article img')];
    images.forEach(image => image.loading = 'eager');
    await Promise.all(images.map(image => image.complete
        || new Promise(done => image.onload = image.onerror = done)));
    return images.filter(image => !image.naturalWidth || image.alt.length < 20).map(i => i.src);
}"""
UNFOLD = """async () => {
    document.querySelectorAll('article details').forEach(fold => fold.open = true);
    document.querySelectorAll('.toggle-hidden').forEach(d => d.classList.remove('toggle-hidden'));
    for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
}"""
EMPTY_FOLDS = """() => [...document.querySelectorAll('article details')]
    .filter(fold => ![...fold.children].slice(1)
        .some(part => part.textContent.trim() || part.querySelector('img')))
    .map(fold => fold.outerHTML)"""
# Verdicts and explorers must be wholly on screen. The rest may scroll, but only to the right.
OFF_SCREEN = """() => {
    const all = selector => [...document.querySelectorAll(`article :is(${selector})`)];
    const box = part => part.getBoundingClientRect();
    const scrolls = part => part.closest('.scrolls, span.math');
    return [
        ...all('.verdict, .explorer, .explorer :is(input, button, canvas), img')
            .filter(part => box(part).left < 0 || box(part).right > innerWidth),
        ...all('table, mjx-container > mjx-math, mjx-table')
            .filter(part => box(part).left < 0 || (box(part).right > innerWidth && !scrolls(part))),
    ].map(part => (part.closest('.math') ?? part).textContent.slice(0, 80) || part.outerHTML);
}"""
# axe's time goes on the thousands of glyphs and code tokens. This keeps their boxes, and one token
# of each colour on each ground.
THIN_OUT = """() => {
    const formulas = [...document.querySelectorAll('mjx-container')];
    const sizes = formulas.map(math => math.getBoundingClientRect());
    formulas.forEach((math, i) => {
        math.replaceChildren();
        math.style.cssText = `display: inline-block; width: ${sizes[i].width}px; height: 1em`;
    });
    const seen = new Set();
    for (const token of document.querySelectorAll('pre span')) {
        const kind = `${token.className} ${token.closest('.cell, section').className}`;
        if (seen.has(kind)) token.replaceWith(token.textContent);
        seen.add(kind);
    }
    document.body.normalize();
}"""
# Contrast is the slowest rule. Blocks of the same make in the same setting have the same colours.
DROP_REPEATS = """() => {
    const kind = part => `${part.tagName}.${part.classList}.${part.style.color}`;
    const setting = part => part ? setting(part.parentElement) + kind(part) : '';
    const seen = new Set();
    const blocks = ':is(article, nav) :is(p, li, tr, dt, pre, h2, h3, summary)';
    for (const block of document.querySelectorAll(blocks)) {
        if (block.querySelector(blocks)) continue;
        const stripe = block.closest('tr')?.rowIndex % 2;
        const kinds = [block, ...block.querySelectorAll('*')].map(part => stripe + setting(part));
        if (kinds.every(known => seen.has(known))) block.remove();
        kinds.forEach(known => seen.add(known));
    }
    // What is left without text has no contrast to check.
    document.querySelectorAll('.copybtn svg').forEach(icon => icon.remove());
    for (const shell of document.querySelectorAll('article :is(tr, li, div, span, details)')) {
        if (!shell.textContent.trim() && !shell.closest('.explorer')) shell.remove();
    }
}"""
SET_THEME = "theme => document.documentElement.dataset.theme = theme"
NO_MOTION = "*, ::before, ::after { transition: none !important; animation: none !important }"
# A rule has one impact, so the minor and moderate ones need not run.
SERIOUS_RULES = """() => axe._audit.rules
    .filter(rule => rule.enabled && ['serious', 'critical'].includes(rule.impact))
    .filter(rule => !rule.tags.some(tag => axe._audit.tagExclude.includes(tag)))
    .map(rule => rule.id)"""
VIOLATIONS = """async runOnly => {
    const options = {runOnly, resultTypes: ['violations'], preload: false, selectors: false};
    const {violations} = await axe.run(options);
    return violations
        .flatMap(rule => rule.nodes.map(node => `${rule.id}: ${node.html} ${node.failureSummary}`));
}"""
COLOUR_RULES = ["color-contrast", "link-in-text-block"]


def skip_mathjax(page):
    """Setting a chapter's formulas is most of the cost of opening it."""
    page.route("**/mathjax/**", lambda route: route.abort())


def figures_in(name):
    notebook = Path(__file__).parents[2] / "book" / f"{name}.ipynb"
    cells = read(notebook).cells if notebook.exists() else []
    return sum("image/png" in o.get("data", {}) for cell in cells for o in cell.get("outputs", []))


@pytest.mark.parametrize("name", [*PAGES, "genindex"])
def test_page_renders_whole_fits_a_phone_and_is_accessible(warm_page, site, name):
    page = warm_page
    page.set_viewport_size(PHONE)
    page.goto(f"{site}/{name}.html")
    expect(page.locator("article h1")).to_have_count(1)
    page.wait_for_function(ALL_MATH_IS_SET)
    assert page.evaluate(BAD_MATH) == []
    assert page.evaluate(BAD_IMAGES) == []
    expect(page.locator("article :is(img:not(.in-dark *), .explorer)")).to_have_count(
        figures_in(name)
    )
    prose = page.evaluate(PROSE)
    assert [raw for raw in ("$", "\\", "**", "```", ":::", "np.float", "](") if raw in prose] == []

    assert page.evaluate(EMPTY_FOLDS) == []
    page.add_style_tag(content=NO_MOTION)
    page.evaluate(UNFOLD)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert page.evaluate(OFF_SCREEN) == []

    page.evaluate(THIN_OUT)
    assert serious_violations(page) == []


def serious_violations(page):
    """Every rule as the page stands; then colours, with the sidebars in view, in each theme."""
    page.evaluate(Axe().axe_script)
    rules = [rule for rule in page.evaluate(SERIOUS_RULES) if rule not in COLOUR_RULES]
    found = page.evaluate(VIOLATIONS, rules)
    page.evaluate(DROP_REPEATS)
    page.set_viewport_size(DESKTOP)
    for theme in ("light", "dark"):
        page.evaluate(SET_THEME, theme)
        found += page.evaluate(VIOLATIONS, COLOUR_RULES)
    return found


def test_axe_sees_a_nameless_button_and_a_faint_heading_in_either_theme(warm_page, site):
    page = warm_page
    page.goto(f"{site}/start.html")
    page.add_style_tag(content=NO_MOTION)
    page.add_style_tag(content="h1 { color: var(--pst-color-surface) !important }")
    page.locator("article h1").evaluate("title => title.after(document.createElement('button'))")
    faults = [fault.partition(">")[0] for fault in serious_violations(page)]
    assert faults == ["button-name: <button", "color-contrast: <h1", "color-contrast: <h1"]


def test_the_search_page_is_accessible(warm_page, site):
    warm_page.goto(f"{site}/search.html?q=Lambert")
    expect(warm_page.locator("#search-results")).to_contain_text("match")
    warm_page.add_style_tag(content=NO_MOTION)
    assert serious_violations(warm_page) == []


class Links(HTMLParser):
    """A page's anchors and links. Building its whole tree takes several times as long."""

    def __init__(self, path):
        super().__init__()
        self.anchors = set()
        self.addresses = set()
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        for name, value in attributes:
            if name == "id":
                self.anchors.add(value)
            elif (tag, name) == ("a", "href"):
                self.addresses.add(value)


def test_no_link_is_broken(site_folder):
    paths = [site_folder / f"{name}.html" for name in [*PAGES, "search", "genindex"]]
    pages = {path: Links(path) for path in paths}
    anchors = {path: page.anchors for path, page in pages.items()}
    broken = []
    for path, page in pages.items():
        assert page.addresses
        for link in map(urlsplit, page.addresses):
            target = (path.parent / unquote(link.path)).resolve() if link.path else path
            lost = link.fragment and unquote(link.fragment) not in anchors.get(target, ())
            if not link.scheme and (lost or not target.is_file()):
                broken.append(f"{path.name}: {link.geturl()}")
    assert broken == []


def test_an_outside_request_is_blocked_and_counted(warm_page, site, problems):
    warm_page.goto(f"{site}/start.html")
    # The same server under another name stands in for the outside.
    address = site.replace("127.0.0.1", "localhost") + "/start.html"
    reaches = "address => fetch(address, {mode: 'no-cors'}).then(() => true, () => false)"
    assert not warm_page.evaluate(reaches, address)
    assert warm_page.evaluate(reaches, f"{site}/start.html")
    assert problems.pop() == f"outside request: {address}"


def test_search_finds_a_term(page, site):
    page.goto(f"{site}/index.html")
    page.locator(".search-button__button:visible").first.click()
    page.keyboard.type("Lambert")
    page.keyboard.press("Enter")
    expect(page.locator("#search-results a[href*='1-lag-model']").first).to_be_visible()


@pytest.mark.parametrize("query", ["R0", "R_0", "R₀"])
def test_search_finds_r0_however_written_and_shows_no_tex(warm_page, site, site_folder, query):
    page = warm_page
    page.goto(f"{site}/search.html?q={query}")
    expect(page.locator("#search-results")).to_contain_text("pages match")
    found = page.locator("#search-results a").evaluate_all("links => links.map(a => a.pathname)")
    texts = {name: (site_folder / f"{name}.html").read_text("utf-8") for name in PAGES}
    expected = {
        f"/{name}.html" for name in PAGES if re.search(r">[^<]*\bR(₀|_0)", body(texts[name]))
    }
    assert set(found) >= expected != set()
    assert "\\" not in page.locator("#search-results").inner_text()
    form = page.locator(".bd-search-container form")
    icon, box = (form.locator(tag).first.bounding_box() for tag in ("i", "input"))
    assert icon["x"] + icon["width"] <= box["x"]


def test_search_works_in_a_site_opened_as_files(page, site_folder, problems):
    page.goto(f"{(site_folder / 'search.html').as_uri()}?q=Lambert")
    expect(page.locator("#search-results a[href*='1-lag-model']").first).to_be_visible()
    # Sphinx tries to fetch an excerpt of each page, which a browser forbids among files.
    page.close()
    problems[:] = [problem for problem in problems if "fetch" not in problem.lower()]


def test_the_header_names_the_section_and_dark_mode_has_its_own_figures(page, site):
    page.emulate_media(color_scheme="dark")
    skip_mathjax(page)
    page.goto(f"{site}/{PAPER_CHAPTERS[0]}.html")
    page.locator("#exercises").evaluate("section => section.scrollIntoView({behavior: 'instant'})")
    expect(page.locator(".place b")).to_have_text("Exercises")
    expect(page.locator(".in-dark img").first).to_be_visible()
    expect(page.locator(".in-light img").first).to_be_hidden()


def body(html):
    """A page's text, without its code."""
    article = html.partition("<article")[2].partition("</article")[0]
    return re.sub(r"<pre>.*?</pre>", "", article, flags=re.DOTALL)


def test_conclusions_have_the_colour_of_their_verdict(page, site):
    skip_mathjax(page)
    page.goto(f"{site}/{PAPER_CHAPTERS[0]}.html")
    marks = [page.locator(f"{tag}.verdict.reproduced").first for tag in ("td", ".conclusion span")]
    in_table, in_list = (mark.evaluate("e => getComputedStyle(e).boxShadow") for mark in marks)
    assert in_table == in_list != "none"


def test_a_solution_unfolds(page, site):
    skip_mathjax(page)
    page.goto(f"{site}/{PAPER_CHAPTERS[0]}.html")
    solution = page.locator("details.solution:has(.cell_input)").first
    expect(solution.locator(".cell_input").first).to_be_hidden()
    solution.locator("summary").first.click()
    expect(solution.locator(".cell_input").first).to_be_visible()


def test_on_a_phone_printed_sentences_wrap_and_long_code_shows_that_it_scrolls(page, site):
    page.set_viewport_size(PHONE)
    skip_mathjax(page)
    page.goto(f"{site}/{PAPER_CHAPTERS[2]}.html")
    expect(page.locator(".cell_input pre.scrolls").first).not_to_have_css(
        "background-image", "none"
    )
    lines = page.locator(".printed-line:visible").evaluate_all(
        "lines => lines.map(line => [line.textContent.length, line.scrollWidth - line.clientWidth])"
    )
    assert max(length for length, _ in lines) > 60
    assert {hidden for _, hidden in lines} == {0}


def test_the_menu_opens_on_a_phone(page, site):
    page.set_viewport_size(PHONE)
    skip_mathjax(page)
    page.goto(f"{site}/index.html")
    link = page.locator(".bd-sidebar-primary a[href*='a-sir-to-delays']")
    expect(link).not_to_be_in_viewport()
    page.locator(".primary-toggle:visible").click()
    expect(link).to_be_in_viewport()
    link.click()
    expect(page.locator("article h1")).to_contain_text("Primer A")
