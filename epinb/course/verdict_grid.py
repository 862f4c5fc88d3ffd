"""Every paper's conclusions and tests in one grid, whose cells lead to their evidence."""

from collections.abc import Mapping, Sequence
from html import escape

from epinb.papers.ledger import Claim, Criterion

# The colours are translucent, so that they suit a light page and a dark one.
_STYLE = """
.verdict-grid { font-size: 0.85rem; line-height: 1.25; margin-bottom: 1.2rem;
  font-family: Inter, system-ui, sans-serif; }
.verdict-grid .paper { margin: 0.6rem 0 0.25rem; font-weight: 700; }
.verdict-grid .tiles { display: grid; gap: 0.3rem;
  grid-template-columns: repeat(auto-fill, minmax(9.5rem, 1fr)); }
.verdict-grid a.tile, .verdict-grid a.tile:visited { display: block; padding: 0.3rem 0.45rem;
  border-left: 4px solid var(--edge); background: var(--fill); border-radius: 3px;
  color: inherit; text-decoration: none; }
.verdict-grid a.tile:hover, .verdict-grid a.tile:focus { outline: 2px solid var(--edge); }
.verdict-grid .tests { float: right; letter-spacing: 0.15em; }
.verdict-grid .gist { display: block; }
.verdict-grid .reproduced { --edge: #009e73; --fill: #009e7326; }
.verdict-grid .depends { --edge: #e69f00; --fill: #e69f0026; }
.verdict-grid .not_reproduced { --edge: #d55e00; --fill: #d55e0040; }
.verdict-grid .not_checkable { --edge: #999; --fill: #9992; }
"""


def show_grid(conclusions: Mapping[str, Sequence[Claim]]) -> None:
    """Display a row of tiles for each paper. `conclusions` has the papers' titles, in order."""
    from IPython.display import display

    sections = []
    lines = []
    for_print = []
    for paper, (title, claims) in enumerate(conclusions.items(), start=1):
        numbered = list(enumerate(claims, start=1))
        tiles = "".join(_tile(paper, number, claim) for number, claim in numbered)
        sections.append(f'<p class="paper">{escape(title)}</p><div class="tiles">{tiles}</div>')
        lines += [title, *(_line(paper, number, claim) for number, claim in numbered)]
        for_print.append([title, [_facts(paper, number, claim) for number, claim in numbered]])
    grid = f'<style>{_STYLE}</style><div class="verdict-grid">{"".join(sections)}</div>'
    data = {"text/html": grid, "text/plain": "\n".join(lines)}
    display(data, metadata={"epinb": {"tiles": for_print}}, raw=True)


def _tile(paper: int, number: int, claim: Claim) -> str:
    return (
        f'<a class="tile {claim.verdict.name.lower()}" href="#conclusion-{paper}-{number}" '
        f'title="{escape(claim.quantity)}: {claim.verdict}">'
        f'<b>{paper}.{number}</b> <span class="tests" role="img" '
        f'aria-label="{claim.verdict}: {escape(claim.shown)}">{_marks(claim.criteria)}</span>'
        f'<span class="gist">{escape(claim.printed)}</span></a>'
    )


def _facts(paper: int, number: int, claim: Claim) -> dict[str, str]:
    """What the PDF draws a tile from."""
    return {
        "number": f"{paper}.{number}",
        "verdict": claim.verdict.name.lower(),
        "marks": _marks(claim.criteria),
        "gist": claim.printed,
    }


def _line(paper: int, number: int, claim: Claim) -> str:
    return f"  {paper}.{number}  {_marks(claim.criteria):5} {claim.printed}"


def _marks(criteria: Sequence[Criterion]) -> str:
    return "".join("✓" if criterion.passed else "✗" for criterion in criteria)
