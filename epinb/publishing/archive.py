"""The course as one zip file, with a README and the notebooks in reading order."""

import io
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from nbformat import NotebookNode

from epinb.notebooks.cells import title
from epinb.publishing.wheel import INSTALLER

ARCHIVE = "epinb-course.zip"

_README = """\
# The course's notebooks and slides

Each notebook is a chapter without its solutions, and with checks for your answers.

## Start

You need Python 3.11 or later, and the network for the first run. In a terminal in this folder:

    python3 -m venv .venv
    .venv/bin/python -m pip install jupyterlab anywidget
    .venv/bin/python -m jupyterlab notebooks

On Windows, write `py` for `python3`, and `.venv\\Scripts\\python` for `.venv/bin/python`.
Open the first notebook and choose Run > Run All Cells. Its set-up cell installs `epinb`, the book's
helper package, from the file in `student/`. Next time, you need only the last command.

## Reading order

| Chapter | Notebook | Slides |
|---|---|---|
{rows}

A deck opens in a browser, with no network. `student/` has the same notebooks under the names that
they have on the site, in case your instructions use those. Work in one of the two folders only.
"""


def ordered_names(chapters: Iterable[str]) -> dict[str, str]:
    """For each chapter, a name that sorts in reading order and keeps the chapter's number.

    >>> list(ordered_names(["a-primer", "2-model", "extra", "10-data"]).values())
    ['00a-primer', '02-model', '02x-extra', '10-data']
    """
    names = {}
    number = 0
    for name in chapters:
        if numbered := re.fullmatch(r"(\d+)(.*)", name):
            number = int(numbered[1])
            names[name] = f"{number:02}{numbered[2]}"
        else:
            lettered = re.match("[a-z]-", name)
            names[name] = f"{number:02}{name}" if lettered else f"{number:02}x-{name}"
    return names


def archive(chapters: Mapping[str, NotebookNode], files: Mapping[str, bytes]) -> bytes:
    """Pack the students' `files`, and a second copy of the notebooks under ordered names."""
    names = ordered_names(chapters)
    contents = {**files, f"notebooks/{INSTALLER}": files[f"student/{INSTALLER}"]}
    rows = []
    for name, ordered in names.items():
        text = files[f"student/{name}.ipynb"].decode()
        for old, new in names.items():
            text = text.replace(f"]({old}.ipynb", f"]({new}.ipynb")
        contents[path := f"notebooks/{ordered}.ipynb"] = text.encode()
        deck = f"slides/{name}.html"
        rows.append(f"| {title(chapters[name])} | [{path}]({path}) | [{deck}]({deck}) |")
    contents["README.md"] = _README.format(rows="\n".join(rows)).encode()
    packed = io.BytesIO()
    with ZipFile(packed, "w", ZIP_DEFLATED) as zipped:
        for path in sorted(contents):
            zipped.writestr(f"{Path(ARCHIVE).stem}/{path}", contents[path])
    return packed.getvalue()
