"""Marking verdicts and conclusions in a page, for the style sheet and for links."""

import re

from docutils import nodes
from sphinx.application import Sphinx

from epinb.papers.ledger import Verdict

_CLASSES = {verdict.value: verdict.name.lower() for verdict in Verdict}
_RESULTS = ("passes", "fails")
_CONCLUSION = re.compile(r"Conclusion (\d+)\.(\d+)\.")


def colour_verdicts(_app: Sphinx, doctree: nodes.document) -> None:
    for table in doctree.findall(nodes.table):
        kinds = set()
        for body in table.findall(nodes.tbody):
            for entry in body.findall(nodes.entry):
                if entry.astext() in _RESULTS:
                    entry["classes"] += ["result", entry.astext()]
                    kinds |= {"ledger", "tests"}
                elif _verdict_in(entry):
                    kinds.add("ledger")
        table["classes"] += sorted(kinds)
        for entry in table.findall(nodes.entry):
            # A ledger's columns mix words and numbers, and should look alike in every ledger.
            if kinds and "text-right" in entry["classes"]:
                entry["classes"].remove("text-right")
            if verdict := _verdict_in(entry):
                entry["classes"] += ["verdict", verdict]
    # A conclusion's verdict is a sentence in italics.
    sentences = {f"{words.capitalize()}.": name for words, name in _CLASSES.items()}
    for phrase in list(doctree.findall(nodes.emphasis)):
        if verdict := sentences.get(phrase.astext()):
            badge = nodes.inline("", "", phrase.deepcopy(), classes=["verdict", verdict])
            phrase.replace_self(badge)


def _verdict_in(entry: nodes.entry) -> str | None:
    return _CLASSES.get(entry.astext().partition(" (")[0])


def anchor_conclusions(_app: Sphinx, doctree: nodes.document) -> None:
    """Give a paragraph that starts with a bold "Conclusion 3.2." the anchor `conclusion-3-2`."""
    for paragraph in doctree.findall(nodes.paragraph):
        opening = next((part for part in paragraph.children if part.astext()), None)
        if isinstance(opening, nodes.strong) and (found := _CONCLUSION.match(opening.astext())):
            paragraph["classes"].append("conclusion")
            if (anchor := f"conclusion-{found[1]}-{found[2]}") not in doctree.ids:
                paragraph["ids"].append(anchor)
                doctree.ids[anchor] = paragraph
