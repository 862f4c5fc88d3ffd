"""What the PDF needs beyond Sphinx's LaTeX defaults."""

import re
from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util import texescape

from epinb.plots.colours import GREEN, MUTED, ORANGE, PURPLE, RED, SKY, for_text

# DejaVu has the Greek, Cyrillic, subscripts and combining hat that the text uses.
_FONTS = r"""
\setmainfont{DejaVu Serif}[Scale=0.92]
\setsansfont{DejaVu Sans}[Scale=0.92]
\setmonofont{DejaVu Sans Mono}[Scale=0.82, HyphenChar=None]
"""

_PREAMBLE = Path(__file__).with_name("assets") / "preamble.tex"

_PRINTED_COPY = (
    "This is the printed copy of a website. Where the text speaks of sliders you will find a still "
    "figure, and code that the site folds away is left out. The site and the notebooks have both."
)
_COLOURS = {
    "reproduced": GREEN,
    "passes": GREEN,
    "corrected": SKY,
    "close": PURPLE,
    "depends": ORANGE,
    "not_reproduced": RED,
    "fails": RED,
}
_CHARACTERS_IN_A_LINE = 100
_NEARLY_FULL_WIDTH = 0.8
_LINES_KEPT_TOGETHER = 18


def configure(_app: Sphinx, config: Config) -> None:
    config.latex_use_xindy = False
    config.latex_domain_indices = False
    config.latex_table_style = ["booktabs"]
    config.latex_elements |= {
        "papersize": "a4paper",
        "extraclassoptions": "oneside",
        "fontpkg": _FONTS,
        "fncychap": "",
        "extrapackages": r"\usepackage{etoolbox,newunicodechar}",
        "preamble": _PREAMBLE.read_text("utf-8"),
        "printindex": "",
        "tableofcontents": r"\renewcommand{\contentsname}{Contents}\sphinxtableofcontents",
        "sphinxsetup": "hmargin=2.3cm",
    }


def fit_to_page(app: Sphinx, doctree: nodes.document, _docname: str) -> None:
    if app.builder.format != "latex":
        return
    tables = list(doctree.findall(nodes.table))
    for table in tables:
        _wrap_columns(table)
    _steer_page_breaks(doctree)
    for entry in doctree.findall(nodes.entry):
        if not entry.astext():  # Left empty, it would double the height of its row.
            entry[:] = [nodes.paragraph("", "", _raw(r"\strut"))]
    for table in tables:
        _narrow(table)
        _align_numbers(table)
    for node in list(doctree.findall(nodes.Element)):
        if {"verdict", "result"} & set(node["classes"]):
            _colour(node)
        elif "book-figure" in node["classes"] and isinstance(node, nodes.image):
            _keep_with_caption(node)
    _label_conclusions(doctree)
    _make_preface(next(doctree.findall(nodes.section)))


def tiles(grid: list[tuple[str, list[dict[str, str]]]]) -> str:
    """The scorecard's grid, from each paper's title and tiles as `show_grid` stores them."""
    texescape.init()
    lines = []
    for title, row in grid:
        lines.append(rf"\begin{{verdicttiles}}{{{texescape.escape(title, 'xelatex')}}}")
        for tile in row:
            colour = _COLOURS.get(tile["verdict"], MUTED)[1:]
            label = f"conclusion-{tile['number'].replace('.', '-')}"
            gist = texescape.escape(tile["gist"], "xelatex")
            arguments = "}{".join([colour, label, tile["number"], tile["marks"], gist])
            lines.append(rf"\verdicttile{{{arguments}}}%")
        lines.append(r"\end{verdicttiles}")
    return "\n".join(lines)


def _raw(source: str) -> nodes.raw:
    return nodes.raw("", source, format="latex")


def _colour(verdict: nodes.Element) -> None:
    colour = next((_COLOURS[name] for name in verdict["classes"] if name in _COLOURS), MUTED)
    text = next(verdict.findall(nodes.paragraph), verdict)
    text.insert(0, _raw(rf"\verdictin{{{for_text(colour)[1:].upper()}}}{{"))
    text.append(_raw("}"))


def _label_conclusions(doctree: nodes.document) -> None:
    """A conclusion stands in its chapter and again in the scorecard, where its tile leads."""
    last = {
        anchor: paragraph
        for paragraph in doctree.findall(nodes.paragraph)
        if "conclusion" in paragraph["classes"]
        for anchor in paragraph["ids"]
    }
    for anchor, paragraph in last.items():
        paragraph.insert(0, _raw(rf"\phantomsection\label{{{anchor}}}"))


def _steer_page_breaks(doctree: nodes.document) -> None:
    for paragraph in list(doctree.findall(nodes.paragraph)):
        _keep_with_next(paragraph)
    for section in list(doctree.findall(nodes.section)):
        # A subheading or an API entry may start a new page, and leave this heading behind.
        if any(isinstance(part, nodes.section | addnodes.index) for part in section[1:2]):
            _need_lines(section, 12)
    for box in list(doctree.findall(nodes.admonition)):  # A short answer stays whole.
        _need_lines(box, min(14, 6 + len(box.astext()) // _CHARACTERS_IN_A_LINE))


def _keep_with_next(paragraph: nodes.paragraph) -> None:
    """A line such as "Solution." must not end a page, nor must the way in to a table or choices."""
    if not isinstance(paragraph.parent, nodes.section | nodes.container):
        return
    place = paragraph.parent.index(paragraph)
    following = paragraph.next_node(descend=False, siblings=True)
    before_long_table = isinstance(following, nodes.table) and "longtable" in following["classes"]
    before_short_table = isinstance(following, nodes.table) and not before_long_table
    if before_short_table or "conclusion" in paragraph["classes"]:
        paragraph.parent.insert(place + 1, _raw(r"\interlinepenalty=0 \nopagebreak"))
        paragraph.parent.insert(place, _raw(r"\interlinepenalty=10000"))
    if isinstance(following, nodes.enumerated_list) and following["enumtype"] == "loweralpha":
        texts = [part.astext() for part in (paragraph, *following.children)]
        _need_lines(paragraph, sum(2 + len(text) // _CHARACTERS_IN_A_LINE for text in texts))
    lead_in = all(
        isinstance(part, nodes.strong | nodes.emphasis) or not part.astext()
        for part in paragraph.children
    )
    if lead_in or before_long_table:
        if isinstance(paragraph.parent, nodes.section) and place == 1:  # Take the heading along.
            _need_lines(paragraph.parent, 12)
        else:
            _need_lines(paragraph, 8)


def _need_lines(node: nodes.Element, lines: int) -> None:
    node.parent.insert(node.parent.index(node), _raw(rf"\Needspace*{{{lines}\baselineskip}}"))


def _keep_with_caption(image: nodes.image) -> None:
    """Box a figure's cell with its caption, clear of the text above."""
    cell = image.parent.parent
    following = cell.next_node(nodes.Element, descend=False, siblings=True)
    last = following if following and "figure-caption" in following["classes"] else cell
    cell.parent.insert(cell.parent.index(cell), _raw(r"\par\bigskip\vbox\bgroup"))
    cell.parent.insert(cell.parent.index(last) + 1, _raw(r"\egroup"))


def _make_preface(front_page: nodes.section) -> None:
    """Gather the front page in one chapter; left alone, each of its sections becomes one."""
    title, *parts = front_page.children
    chapters = [part for part in parts if isinstance(part, nodes.compound)]
    preface = nodes.section("", nodes.title(text="Preface"), ids=["preface"])
    preface += nodes.paragraph("", "", nodes.emphasis(text=_PRINTED_COPY))
    preface += [part for part in parts if part not in chapters]
    front_page[:] = [title, preface, *chapters]


def _align_numbers(table: nodes.table) -> None:
    """Sphinx drops a column's alignment. Numbers also keep clear of words on their right."""
    for entry in table.findall(nodes.entry):
        if "text-right" in entry["classes"]:
            beside = entry.next_node(nodes.entry, descend=False, siblings=True)
            gap = "1em" if beside and "text-right" not in beside["classes"] else "0pt"
            for paragraph in entry.findall(nodes.paragraph):
                paragraph.insert(0, _raw(rf"\alignright{{{gap}}}"))


def _narrow(table: nodes.table) -> None:
    """A few short columns, spread over the page, are hard to read across."""
    rows = [[len(entry.astext()) for entry in row.children] for row in table.findall(nodes.row)]
    widths = [spec["colwidth"] for spec in table.findall(nodes.colspec)]
    needs = [max(column) + 10 for column in zip(*rows, strict=True)]
    stretch = max(need / width for need, width in zip(needs, widths, strict=True))
    share = stretch * sum(widths) / _CHARACTERS_IN_A_LINE
    if share > _NEARLY_FULL_WIDTH or "longtable" in table["classes"]:
        share = 1
    table.parent.insert(table.parent.index(table), _raw(rf"\def\tableshare{{{share:.2f}}}"))


def _wrap_columns(table: nodes.table) -> None:
    """Share the page's width by content; left alone, a long table runs off the page."""
    rows = [[entry.astext() for entry in row.children] for row in table.findall(nodes.row)]
    for spec, column in zip(table.findall(nodes.colspec), zip(*rows, strict=True), strict=True):
        texts = [re.sub(r"\\[a-zA-Z]+|[{}^]", "", text) for text in column]
        longest_word = max((len(word) for text in texts for word in text.split()), default=1)
        typical = sum(map(len, texts)) / len(texts)
        spec["colwidth"] = round(max(longest_word, min(typical, 45))) + 4
    table["classes"] = [name for name in table["classes"] if name != "colwidths-auto"]
    widths = [spec["colwidth"] for spec in table.findall(nodes.colspec)]
    room = [width * _CHARACTERS_IN_A_LINE // sum(widths) for width in widths]
    lines = sum(max(len(text) // n + 1 for text, n in zip(row, room, strict=True)) for row in rows)
    table["classes"] += ["colwidths-given", *["longtable"] * (lines > _LINES_KEPT_TOGETHER)]
