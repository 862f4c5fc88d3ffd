"""The layout of a page of questions: lettered choices, and folded answers."""

import html
from string import ascii_lowercase

from docutils import nodes
from sphinx.application import Sphinx


def letter_choices(_app: Sphinx, doctree: nodes.document) -> None:
    """Markdown has no lettered list, so bullets that start with (a), (b) and so on become one."""
    for bullets in list(doctree.findall(nodes.bullet_list)):
        openings = [_opening(item) for item in bullets.children]
        labels = [f"({letter}) " for letter in ascii_lowercase[: len(openings)]]
        if [opening[: len("(a) ")] for opening in openings] != labels:
            continue
        for opening, label in zip(openings, labels, strict=True):
            opening.parent.replace(opening, nodes.Text(opening.removeprefix(label)))
        style = {"enumtype": "loweralpha", "prefix": "(", "suffix": ")"}
        bullets.replace_self(nodes.enumerated_list("", *bullets.children, **style))


def _opening(item: nodes.Node) -> nodes.Text:
    return next(filter(None, item.findall(nodes.Text)), nodes.Text(""))


def fold_answers(app: Sphinx, doctree: nodes.document, _docname: str) -> None:
    """Give a page's folded answers the form of a chapter's solutions."""
    if app.builder.format != "html":
        return
    for answer in list(doctree.findall(nodes.admonition)):
        if {"dropdown", "answer"} <= set(answer["classes"]):
            title, *body = answer.children
            opening = f'<details class="solution"><summary>{html.escape(title.astext())}</summary>'
            fold = nodes.container("", nodes.raw("", opening, format="html"), *body)
            fold += nodes.raw("", "</details>", format="html")
            fold["ids"] = answer["ids"]
            answer.parent.replace(answer, fold)
