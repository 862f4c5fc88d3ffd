"""The site's mark, favicon and preview card, and the PDF's cover."""

import html
import textwrap
from pathlib import Path
from typing import Any

import numpy as np
from docutils import nodes
from matplotlib.figure import Figure
from sphinx.application import Sphinx
from sphinx.config import Config

from epinb.plots.colours import ORANGE, SKY
from epinb.publishing.downloads import addresses

CARD = "card.png"

_MARK = str(Path(__file__).with_name("assets") / "mark.svg")
_NAVY = "#12344D"
_CARD_INCHES = (12, 6.3)
_DESCRIPTION_CHARACTERS = 200


def configure(_app: Sphinx, config: Config) -> None:
    """Use the book's mark unless `_config.yml` names another."""
    config.html_favicon = config.html_favicon or _MARK
    if not config.html_logo:
        config.html_logo = _MARK
        config.html_theme_options["logo"] = {"text": config.html_title, "alt_text": ""}


def describe_page(
    app: Sphinx, docname: str, _template: str, context: dict[str, Any], doctree: Any
) -> None:
    """Add the Open Graph tags from which chats and social sites preview a link."""
    if doctree is None:
        return
    opening = next(doctree.findall(nodes.paragraph), nodes.paragraph()).astext()
    site = addresses(app.config).site
    tags = {
        "title": app.env.titles[docname].astext(),
        "site_name": app.config.html_title,
        "description": textwrap.shorten(opening, _DESCRIPTION_CHARACTERS, placeholder="…"),
        "image": f"{site}/_static/{CARD}" if site else context["pathto"](f"_static/{CARD}", 1),
    }
    context["metatags"] = context.get("metatags", "") + "".join(
        [
            *(f'<meta property="og:{name}" content="{html.escape(tags[name])}">' for name in tags),
            f'<meta name="description" content="{html.escape(tags["description"])}">',
            '<meta name="twitter:card" content="summary_large_image">',
        ]
    )


def draw_cover(app: Sphinx, error: Exception | None) -> None:
    if not error and app.builder.format == "latex":
        draw_card(app.config.html_title, Path(app.outdir, "cover.pdf"))


def draw_card(title: str, path: Path) -> None:
    """The mark at large, under the edition's own title: a wave, and a printed value beside it."""
    figure = Figure(figsize=_CARD_INCHES, facecolor=_NAVY)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, 1), ylim=(0, 1))
    axes.axis("off")
    x = np.linspace(0, 1, 400)
    for peak, height, width, colour in ((0.45, 0.2, 0.13, SKY), (0.78, 0.62, 0.085, ORANGE)):
        wave = 0.08 + height / np.cosh((x - peak) / width) ** 2
        axes.fill_between(x, 0.08, wave, color=colour, alpha=0.16, linewidth=0)
        axes.plot(x, wave, color=colour, linewidth=6)
    axes.plot(0.78, 0.52, "D", markersize=22, mfc=_NAVY, mec="white", mew=4)
    lines = textwrap.fill(title, 22, max_lines=3, placeholder="…")
    font: dict[str, Any] = {"size": 46, "family": "serif", "weight": "bold", "parse_math": False}
    axes.text(0.06, 0.88, lines, color="white", va="top", linespacing=1.3, **font)
    figure.savefig(path, dpi=100)
