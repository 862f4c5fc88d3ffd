"""The site's search index, made by Pagefind from each page's text with its formulas in words."""

import html
import re
import subprocess
import sys
import unicodedata
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from epinb.errors import EpinbError

_ARTICLE = re.compile(r"<article\b.*</article>", re.DOTALL)
_INLINE_MATH = re.compile(r'<span class="math[^"]*">\\\((.*?)\\\)</span>', re.DOTALL)
_SECTION = re.compile(r'<section[^>]* (id="[^"]*")>\s*(?:<span[^>]*></span>)*<(h[2-4])>')
_API_NAME = re.compile(r'<span class="sig-name descname"><span class="pre">(\w+)</span></span>')
_LEFT_OUT = ".math, .headerlink, .page-facts, .above-input, .explorer, .toctree-wrapper, summary"
_SIGNS = {"le": "≤", "leq": "≤", "ge": "≥", "geq": "≥", "approx": "≈", "times": "×", "cdot": "·"}
_SIGNS |= {"to": "→", "infty": "∞", "sum": "Σ", "int": "∫", "sqrt": "√", "pm": "±", "lambda": "λ"}
_SIGNS |= {name: name for name in ("ln", "log", "exp", "sin", "cos", "min", "max")}


def plain_text(tex: str) -> str:
    r"""A formula as someone would type it in a search.

    >>> plain_text(r"\mathcal{R}_0 \approx \frac{\beta}{\gamma}")
    'R0 ≈ β/γ'
    """
    text = re.sub(r"\\[dt]?frac\{([^{}]*)\}\{([^{}]*)\}", r"\1/\2", tex)
    text = re.sub(r"\\([A-Za-z]+|.)", lambda command: _sign(command[1]), text)
    return re.sub(r"[{}_]", "", text)


def _sign(command: str) -> str:
    case = "CAPITAL" if command[0].isupper() else "SMALL"
    with suppress(KeyError):
        return unicodedata.lookup(f"GREEK {case} LETTER {command.removeprefix('var').upper()}")
    return _SIGNS.get(command, "%" if command == "%" else "")


def _searchable(page: str) -> str:
    article = _ARTICLE.search(page)
    text = _INLINE_MATH.sub(
        lambda math: html.escape(plain_text(html.unescape(math[1]))), article[0] if article else ""
    )
    text = _SECTION.sub(r"<section><\2 \1>", text)  # Pagefind links to headings that have ids.
    text = text.replace("<pre>", '<pre data-pagefind-weight="0.3">')  # Prose comes first.
    text = _API_NAME.sub(r' <span data-pagefind-weight="10">\1</span> ', text)
    # search.js folds a query in the same way, so that R₀, R_0 and R0 are one word.
    text = re.sub("[₀-₉]", lambda digit: unicodedata.normalize("NFKC", digit[0]), text)
    return f'<!doctype html><html lang="en"><meta charset="utf-8"><body>{text}</body></html>'


def write_index(site: Path, pages: list[str]) -> None:
    """Index `pages`, which are named without a suffix, into the site's folder `pagefind`."""
    with TemporaryDirectory() as temporary:
        for name in pages:
            copy = Path(temporary, f"{name}.html")
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_text(_searchable((site / f"{name}.html").read_text("utf-8")), "utf-8")
        command = [sys.executable, "-m", "pagefind_bin", "--site", temporary, "--keep-index-url"]
        command += ["--output-path", str(site.resolve() / "pagefind")]
        command += ["--exclude-selectors", _LEFT_OUT]
        result = subprocess.run(command, cwd=temporary, capture_output=True, errors="replace")
    if result.returncode:
        raise EpinbError(f"Pagefind could not index the site:\n{result.stdout}{result.stderr}")
    # The site draws the results itself.
    for pattern in ("pagefind-*ui.*", "pagefind-highlight.js"):
        for unused in (site / "pagefind").glob(pattern):
            unused.unlink()
