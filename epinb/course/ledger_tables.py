"""The ledger, laid out for reading."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby

import pandas as pd

from epinb.papers import rows
from epinb.papers.ledger import Claim, Verdict
from epinb.plots import say, table


def show_ledger(paper: int) -> None:
    """Display a paper's rows, recomputed at the paper's own parameters."""
    claims = rows(paper)
    tally = Counter(claim.verdict for claim in claims)
    summary = ", ".join(f"{tally[verdict]} {verdict}" for verdict in Verdict if tally[verdict])
    say(f"**{len(claims)} rows:** {summary}.")
    # Long ledgers break between two places in the paper, so that notes stay near their rows.
    batch: list[Claim] = []
    left = len(claims)
    for _, place in groupby(claims, key=lambda claim: claim.where):
        batch += place
        if len(batch) == left or 20 <= len(batch) <= left - 10:
            show_claims(batch)
            batch, left = [], left - len(batch)


def show_claims(claims: Sequence[Claim]) -> None:
    """Display rows as a table, with numbered notes below it."""
    notes = list(dict.fromkeys(claim.note for claim in claims if claim.note))
    lines = [
        [
            *map(literal, (claim.where, claim.quantity, claim.printed)),
            literal(claim.shown or "–")
            + (f" (uncorrected: {literal(claim.uncorrected)})" if claim.uncorrected else ""),
            claim.verdict + (f" ({notes.index(claim.note) + 1})" if claim.note else ""),
        ]
        for claim in claims
    ]
    table(pd.DataFrame(lines, columns=["Where", "Quantity", "Printed", "Computed", "Verdict"]))
    if notes:
        say("\n".join(f"{number}. {literal(note)}" for number, note in enumerate(notes, start=1)))


def literal(text: str) -> str:
    """Keep Markdown from reading S* or x_k as emphasis, and typeset powers of ten."""
    superscripts = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
    text = re.sub(
        r"(?<=\d)e([+-]?\d+)\b",
        lambda match: " × 10" + str(int(match[1])).translate(superscripts),
        text,
    )
    return re.sub(r"([*_$<\[])", r"\\\1", re.sub(r"(?<![\w)])-(?=\d)", "−", text))
