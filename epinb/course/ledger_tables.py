"""The ledger, laid out for reading."""

import re
from collections.abc import Sequence

import pandas as pd

from epinb.papers import rows
from epinb.papers.ledger import Claim, Kind
from epinb.plots import say, table


def show_ledger(paper: int) -> None:
    """Display a paper's conclusions, then its other rows, all at the paper's own parameters."""
    claims = rows(paper)
    show_conclusions([claim for claim in claims if claim.kind == Kind.CONCLUSION], paper)
    for kind in (Kind.NUMBER, Kind.FORMULA):
        if chosen := [claim for claim in claims if claim.kind == kind]:
            say(f"**Its {kind}s**")
            show_claims(chosen)


def show_conclusions(claims: Sequence[Claim], paper: int | None = None) -> None:
    """Display each conclusion with its verdict, its tests and what each found."""
    for number, claim in enumerate(claims, start=1):
        label = f"{paper}.{number}" if paper else str(number)
        say(
            f"**Conclusion {label}. {literal(claim.quantity)}.** *{claim.verdict.capitalize()}.* "
            f"{literal(claim.note)}"
        )
        if claim.criteria:
            say(f"In the paper: {literal(claim.where)}. Left to us: {literal(claim.choices)}.")
            tests = [
                [
                    f"**{each.view.capitalize()}:** {literal(each.test)}",
                    literal(each.found),
                    "passes" if each.passed else "fails",
                ]
                for each in claim.criteria
            ]
            headings = ["The test, and who might choose it", "Found", "Result"]
            table(pd.DataFrame(tests, columns=headings))


def show_claims(claims: Sequence[Claim]) -> None:
    """Display rows as a table, with numbered notes below it."""
    notes = list(dict.fromkeys(claim.note for claim in claims if claim.note))
    lines = [
        [
            literal(f"{claim.where}: {claim.quantity}"),
            literal(claim.printed),
            literal(_computed(claim)),
            claim.verdict + (f" (note\u00a0{notes.index(claim.note) + 1})" if claim.note else ""),
        ]
        for claim in claims
    ]
    table(pd.DataFrame(lines, columns=["What", "Printed", "Computed", "Verdict"]))
    if notes:
        say("\n".join(f"{number}. {literal(note)}" for number, note in enumerate(notes, start=1)))


def _computed(claim: Claim) -> str:
    """What the paper's equations give comes first: a reading that explains a slip is no truer."""
    if claim.uncorrected:
        return f"{claim.uncorrected}; under our reading, {claim.shown}"
    return claim.shown or "–"


def literal(text: str) -> str:
    """Keep Markdown from reading S* or x_k as emphasis, and typeset powers of ten."""
    superscripts = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
    text = re.sub(
        r"(?<=\d)e([+-]?\d+)\b",
        lambda match: "\u00a0×\u00a010" + str(int(match[1])).translate(superscripts),
        text,
    )
    return re.sub(r"([*_$<\[])", r"\\\1", re.sub(r"(?<![\w)])-(?=\d)", "−", text))
