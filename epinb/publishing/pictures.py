"""A stored figure as the site and the decks show it: light and dark, wide and narrow."""

import base64
import hashlib
import html
import io
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from PIL import Image, ImageOps

from epinb.plots.dark import darken

_PHONE = "(max-width: 540px)"
_SLIDE_MARGIN_PIXELS = 40


def figures_in(notebook: NotebookNode) -> Iterator[NotebookNode]:
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if "image/png" in output.get("data", {}):
                yield output


def forms_of(output: NotebookNode) -> dict[str, dict[str, Any]]:
    """Each form's PNG in base 64, with what is known of it. Stored outputs have only "wide"."""
    facts = output.metadata.get("image/png", {})
    return {"wide": {"png": output.data["image/png"], **facts}, **facts.get("forms", {})}


def fault_report(notebooks: Mapping[Path, NotebookNode]) -> list[str]:
    """A line for each fault in the figures that were just drawn, and last a line of totals."""
    checked = {
        f"{path.name}, figure {number}, {name}": form["faults"]
        for path, notebook in notebooks.items()
        for number, output in enumerate(figures_in(notebook), start=1)
        for name, form in forms_of(output).items()
        if "faults" in form
    }
    found = [f"{where}: {fault}" for where, faults in checked.items() for fault in faults]
    return [*found, f"Checked {len(checked)} pictures: {len(found)} faults."]


def drop_forms(notebook: NotebookNode) -> None:
    """Leave each figure as it is stored: one picture, with no list of faults."""
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            for key in ("forms", "faults"):
                output.get("metadata", {}).get("image/png", {}).pop(key, None)


class Gallery:
    """The site's folder of pictures, and its address from the page that is being written."""

    def __init__(self, folder: Path, address: str) -> None:
        self._folder = folder
        self._address = address

    def markup(self, output: NotebookNode) -> str:
        """A picture for each theme. The hidden one is lazy, so a browser never fetches it."""
        forms = forms_of(output)
        alt = html.escape(" ".join(forms["wide"].get("alt", "Figure").split()))
        pictures = []
        for theme in ("light", "dark"):
            narrow = ""
            if "narrow" in forms:
                narrow = f'<source media="{_PHONE}" srcset={self._save(forms["narrow"], theme)}>'
            wide = f'<img alt="{alt}" loading="lazy" src={self._save(forms["wide"], theme)}>'
            pictures.append(f'<picture class="in-{theme}">{narrow}{wide}</picture>')
        return f'<div class="book-figure">{"".join(pictures)}</div>'

    def _save(self, form: dict[str, Any], theme: str) -> str:
        """Write the picture, and return its quoted address and its size as attributes."""
        png = base64.b64decode(form["png"])
        if theme == "dark":
            png = darken(png, form.get("maps", ()))
        name = f"{hashlib.sha256(png).hexdigest()[:20]}.png"
        self._folder.mkdir(parents=True, exist_ok=True)
        (self._folder / name).write_bytes(png)
        width, height = Image.open(io.BytesIO(png)).size
        return f'"{self._address}/{name}" width="{width}" height="{height}"'


def for_slide(output: NotebookNode) -> str:
    """The PNG for a slide, in base 64: the figure's own form, or else the figure less its title."""
    forms = forms_of(output)
    form = forms.get("slide", forms["wide"])
    if "title" not in form:
        return form["png"]
    image: Image.Image = Image.open(io.BytesIO(base64.b64decode(form["png"])))
    image = image.crop((0, round(form["title"] * image.height), *image.size))
    # A small diagram is centred on the page's width, and the slide can enlarge it.
    if drawn := ImageOps.invert(image.convert("L")).getbbox():
        left = max(drawn[0] - _SLIDE_MARGIN_PIXELS, 0)
        right = min(drawn[2] + _SLIDE_MARGIN_PIXELS, image.width)
        image = image.crop((left, 0, right, image.height))
    packed = io.BytesIO()
    image.save(packed, "png")
    return base64.b64encode(packed.getvalue()).decode()
