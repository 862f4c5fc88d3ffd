"""The Sphinx extension behind the site and the PDF."""

import os
import re
import shutil
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util import logging

from epinb.notebooks import cells
from epinb.plots.explorers.outputs import PAGE_SCRIPT, STYLE
from epinb.publishing import downloads, editions, identity, latex, questions, search, verdicts
from epinb.publishing.pages import page
from epinb.publishing.pictures import Gallery
from epinb.publishing.project import copy_sources

# Names the folder of freshly run notebooks. Without it, pages show the stored outputs.
EXECUTED_VARIABLE = "EPINB_EXECUTED"
NO_SOLUTIONS_VARIABLE = "EPINB_NO_SOLUTIONS"

_ASSETS = Path(__file__).with_name("assets")
_STYLES = ("look.css", "site.css", "code.css", "api.css", "verdicts.css")
_AFTER_THE_THEME = 700
_SCRIPTS = ("site.js", "search.js")
_HTML_ANSWER = re.compile(r"""class=["']?([\w -]* )?answer["' >]""")


def _lay_out_notebook(app: Sphinx, docname: str, source: list[str]) -> None:
    name = f"{docname}.ipynb"
    if not Path(app.srcdir, name).is_file():
        return
    notebook = cells.read(Path(os.environ.get(EXECUTED_VARIABLE, app.srcdir), name))
    handout = downloads.chapter_name(docname)
    gallery = None
    if app.builder.format != "latex":
        gallery = Gallery(Path(app.outdir, "_images"), "../" * docname.count("/") + "_images")
    source[0] = nbformat.writes(page(notebook, gallery=gallery, handout=handout))


def _follow_system_theme(_app: Sphinx, config: Config) -> None:
    config.html_context.setdefault("default_mode", "auto")


def _index_r0(_app: Sphinx, doctree: nodes.document) -> None:
    """Let Sphinx's search, which serves a site opened as files, find R₀ however it is typed."""
    if re.search(r"R(0\b|₀|\}?_\{?0)", doctree.astext()):
        doctree += nodes.meta(name="keywords", content="R0, R₀, R_0")


def _refuse_answers(_app: Sphinx, doctree: nodes.document) -> None:
    """Fail a build without solutions if an answer is in a form that was not removed."""
    if not os.environ.get(NO_SOLUTIONS_VARIABLE):
        return
    for node in doctree.findall(nodes.Element):
        in_html = isinstance(node, nodes.raw) and _HTML_ANSWER.search(node.astext())
        if in_html or "answer" in node["classes"]:
            message = "This answer cannot be removed. Put it in a directive with `:class: answer`."
            logging.getLogger(__name__).warning(message, location=node)


def _allow_tags(_app: Sphinx, doctree: nodes.document) -> None:
    r"""Sphinx puts equations in a `split`, where TeX forbids the \tag of a paper's number."""
    for equation in doctree.findall(nodes.math_block):
        if r"\tag" in (source := equation.astext().strip()):
            equation["nowrap"] = equation["no-wrap"] = True
            equation[:] = [nodes.Text(f"\\begin{{equation*}}\n{source}\n\\end{{equation*}}\n")]


def _choose_scripts(
    app: Sphinx, _name: str, _template: str, context: dict[str, Any], _doctree: object
) -> None:
    # Thebe would run code through an outside service; its script also logs an error on each page.
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename}{script.attributes.get('body')}".lower()
    ]
    if "data-explorer=" in context.get("body", ""):
        app.add_css_file("explorer.css")
        app.add_js_file("explorer.js", loading_method="defer")
        if context["pagename"] == app.config.root_doc:
            app.add_js_file("motion.js", loading_method="defer")


def _copy_assets(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    static = Path(app.outdir, "_static")
    for name in (*_STYLES, *_SCRIPTS, "motion.js"):
        shutil.copyfile(_ASSETS / name, static / name)
    copy_sources(_ASSETS / "fonts", static / "fonts")
    identity.draw_card(app.config.html_title, static / identity.CARD)
    search.write_index(Path(app.outdir), sorted(app.env.found_docs))
    (static / "explorer.css").write_text(STYLE, "utf-8")
    (static / "explorer.js").write_text(PAGE_SCRIPT, "utf-8")
    # The theme always asks for these 1.5 MB, though its fonts draw the same icons.
    for icons in static.glob("vendor/fontawesome/*/js/all.min.js"):
        icons.write_bytes(b"")
    # A page that is opened as a file may not preload fonts, and would log an error for each.
    for path in Path(app.outdir).rglob("*.html"):
        path.write_bytes(re.sub(rb'<link rel="preload" as="font"[^>]*>', b"", path.read_bytes()))


def setup(app: Sphinx) -> dict[str, Any]:
    for name in _STYLES:
        app.add_css_file(name, priority=_AFTER_THE_THEME)
    for name in _SCRIPTS:
        app.add_js_file(name, loading_method="defer")
    app.connect("config-inited", identity.configure)
    app.connect("config-inited", _follow_system_theme)
    app.connect("config-inited", downloads.configure)
    app.connect("config-inited", latex.configure)
    app.connect("source-read", _lay_out_notebook)
    app.connect("source-read", downloads.list_downloads)
    app.connect("doctree-read", editions.unlink_dropped_pages)
    app.connect("doctree-read", verdicts.colour_verdicts)
    app.connect("doctree-read", verdicts.anchor_conclusions)
    app.connect("doctree-read", questions.letter_choices)
    app.connect("doctree-read", _allow_tags)
    app.connect("doctree-read", _index_r0)
    app.connect("doctree-read", _refuse_answers)
    app.connect("doctree-resolved", questions.fold_answers)
    app.connect("doctree-resolved", latex.fit_to_page)
    app.connect("html-page-context", _choose_scripts, priority=900)
    app.connect("html-page-context", downloads.point_at_student_copy, priority=900)
    app.connect("html-page-context", identity.describe_page)
    app.connect("build-finished", _copy_assets)
    app.connect("build-finished", identity.draw_cover)
    return {"parallel_read_safe": True}
