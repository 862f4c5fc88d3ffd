"""`epinb claims`"""

import shutil
import textwrap
from argparse import ArgumentParser, Namespace
from collections import Counter

from epinb.papers.ledger import Claim, Verdict


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--paper", type=int, choices=range(1, 6), help="only this paper")
    parser.add_argument(
        "--verdict", choices=[verdict.value for verdict in Verdict], help="only this verdict"
    )
    parser.add_argument("--csv", action="store_true", help="print CSV, with all digits")


def run(args: Namespace) -> int:
    from epinb.papers import PAPERS, claims, rows

    if args.csv:
        ledger = claims(args.paper)
        chosen = ledger[ledger["verdict"] == args.verdict] if args.verdict else ledger
        print(chosen.to_csv(index=False, lineterminator="\n"), end="")
        return 0

    tally: Counter[Verdict] = Counter()
    for paper in [args.paper] if args.paper else PAPERS:
        print(f"Paper {paper}: {PAPERS[paper].name}\n")
        for claim in rows(paper):
            if args.verdict in (None, claim.verdict):
                tally[claim.verdict] += 1
                print(_entry(claim))
        print()
    counts = ", ".join(f"{tally[verdict]} {verdict}" for verdict in Verdict if tally[verdict])
    print(f"{tally.total()} rows: {counts or 'none'}")
    return 0


def _entry(claim: Claim) -> str:
    width = min(shutil.get_terminal_size().columns, 120)
    comparison = f"printed: {claim.printed}" + (f"; computed: {claim.shown}" if claim.shown else "")
    details = [
        textwrap.fill(text, width, initial_indent=" " * 4, subsequent_indent=" " * 4)
        for text in (comparison, claim.full_note)
        if text
    ]
    return "\n".join([f"[{claim.verdict}] {claim.where}: {claim.quantity}", *details])
