"""What the PDF needs beyond Sphinx's LaTeX defaults."""

import re

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config

# DejaVu has the Greek, Cyrillic, subscripts and combining hat that the text uses.
_FONTS = r"""
\setmainfont{DejaVu Serif}[Scale=0.92]
\setsansfont{DejaVu Sans}[Scale=0.92]
\setmonofont{DejaVu Sans Mono}[Scale=0.82]
"""

_PREAMBLE = r"""
% Chapter titles carry their own numbers, which are the papers' numbers.
\setcounter{secnumdepth}{-1}
\setcounter{tocdepth}{1}
\renewcommand{\chaptermark}[1]{\markboth{#1}{#1}}
\renewcommand{\sectionmark}[1]{}
\newenvironment{sphinxclassfigure-caption}{\par\nopagebreak\small\sffamily}{\par\medskip}
\AtBeginEnvironment{tabular}{\footnotesize}
\AtBeginEnvironment{longtable}{\footnotesize}
\setlength{\emergencystretch}{3em}
"""


def configure(_app: Sphinx, config: Config) -> None:
    config.latex_use_xindy = False
    config.latex_domain_indices = False
    config.latex_table_style = ["booktabs", "colorrows"]
    config.latex_elements |= {
        "papersize": "a4paper",
        "extraclassoptions": "oneside",
        "fontpkg": _FONTS,
        "fncychap": "",
        "extrapackages": r"\usepackage{etoolbox}",
        "preamble": _PREAMBLE,
        "printindex": "",
        "tableofcontents": r"\renewcommand{\contentsname}{Contents}\sphinxtableofcontents",
        "sphinxsetup": "hmargin=2.3cm, VerbatimBorderColor={gray}{0.85}",
    }


def fit_to_page(app: Sphinx, doctree: nodes.document, _docname: str) -> None:
    if app.builder.format != "latex":
        return
    for table in doctree.findall(nodes.table):
        _wrap_columns(table)


def _wrap_columns(table: nodes.table) -> None:
    """Share the page's width by content; left alone, a long table runs off the page."""
    rows = [[entry.astext() for entry in row.children] for row in table.findall(nodes.row)]
    for spec, column in zip(table.findall(nodes.colspec), zip(*rows, strict=True), strict=True):
        texts = [re.sub(r"\\[a-zA-Z]+|[{}^]", "", text) for text in column]
        longest_word = max((len(word) for text in texts for word in text.split()), default=1)
        typical = sum(map(len, texts)) / len(texts)
        spec["colwidth"] = round(max(longest_word, min(typical, 45))) + 4
    table["classes"] = [name for name in table["classes"] if name != "colwidths-auto"]
    table["classes"] += ["colwidths-given", *(["longtable"] if len(rows) > 8 else [])]
