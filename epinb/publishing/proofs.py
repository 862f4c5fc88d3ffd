"""Proofs of a notebook's figures: `python -m epinb.publishing.proofs NOTEBOOK FOLDER`."""

import argparse
import base64
import io
import os
import sys
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from PIL import Image

from epinb.errors import EpinbError
from epinb.notebooks.execution import execute
from epinb.plots.dark import darken
from epinb.plots.figures import FORMS_VARIABLE
from epinb.publishing.pictures import drop_forms, figures_in, forms_of
from epinb.writing import write_whole

_WIDE_PIXELS = 900
_PHONE_PIXELS = 390
_GAP_PIXELS = 12


def write_proofs(notebook: NotebookNode, stem: Path) -> list[str]:
    """Write a sheet of each figure's forms, and return the faults that were found in them."""
    found = []
    for number, output in enumerate(figures_in(notebook), start=1):
        forms = forms_of(output)
        path = stem.with_name(f"{stem.name}-{number:02}.png")
        _sheet(forms).save(path)
        for name, form in forms.items():
            found += [f"{path.name}, {name}: {fault}" for fault in form.get("faults", [])]
    return found


def _sheet(forms: dict[str, dict]) -> Image.Image:
    """The page's form above the slide's, and beside them the phone's in the dark."""
    left = [_picture(forms[name], _WIDE_PIXELS) for name in ("wide", "slide") if name in forms]
    phone = _picture(forms.get("narrow", forms["wide"]), _PHONE_PIXELS, dark=True)
    height = max(sum(image.height + _GAP_PIXELS for image in left), phone.height)
    sheet = Image.new("RGB", (_WIDE_PIXELS + _GAP_PIXELS + _PHONE_PIXELS, height), "grey")
    top = 0
    for image in left:
        sheet.paste(image, (0, top))
        top += image.height + _GAP_PIXELS
    sheet.paste(phone, (_WIDE_PIXELS + _GAP_PIXELS, 0))
    return sheet


def _picture(form: dict, width: int, dark: bool = False) -> Image.Image:
    png = base64.b64decode(form["png"])
    image = Image.open(io.BytesIO(darken(png, form.get("maps", ())) if dark else png))
    size = (width, round(image.height * width / image.width))
    return image.convert("RGB").resize(size, Image.Resampling.LANCZOS)


def main() -> None:
    parser = argparse.ArgumentParser(
        description="Run a notebook, draw each figure in all its forms, and list their faults."
    )
    parser.add_argument("notebook", type=Path)
    parser.add_argument("folder", type=Path, help="where to write one PNG for each figure")
    parser.add_argument("--store", action="store_true", help="also store the notebook's outputs")
    options = parser.parse_args()
    os.environ[FORMS_VARIABLE] = "1"
    try:
        notebook = execute(options.notebook)
    except (EpinbError, OSError) as error:
        sys.exit(str(error))
    options.folder.mkdir(parents=True, exist_ok=True)
    found = write_proofs(notebook, options.folder / options.notebook.stem)
    if options.store:
        drop_forms(notebook)
        write_whole(options.notebook, f"{nbformat.writes(notebook)}\n")
    count = len(list(figures_in(notebook)))
    print(*found, f"{count} figures in {options.folder}; {len(found)} faults.", sep="\n")


if __name__ == "__main__":
    main()
