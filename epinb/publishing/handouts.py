"""Student notebooks, instructor notebooks and slide decks, made from the chapters alone."""

import re
from collections.abc import Collection, Mapping
from copy import deepcopy
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from epinb.errors import InputError
from epinb.notebooks.cells import SLIDE, tagged
from epinb.publishing.pictures import drop_forms
from epinb.publishing.slides import deck
from epinb.publishing.solutions import unsolved
from epinb.publishing.wheel import INSTALLER, WHEEL, install_cell, installer, wheel
from epinb.writing import write_whole

_LOCAL_LINK = re.compile(r"\[([^\[\]]+)\]\((?!https?:)([^)\s]+\.(?:md|ipynb))(?:#[^)]*)?\)")


def handout(chapter: NotebookNode, siblings: Collection[str], *, solutions: bool) -> NotebookNode:
    """A copy of `chapter` that stands alone in a folder with the notebooks named `siblings`."""

    def unlinked(text: str) -> str:
        return _LOCAL_LINK.sub(lambda link: link[0] if link[2] in siblings else link[1], text)

    notebook = deepcopy(chapter) if solutions else unsolved(chapter)
    notebook.metadata.pop("epinb", None)
    drop_forms(notebook)
    for cell in notebook.cells:
        cell.source = unlinked(SLIDE.sub("", cell.source))
        if cell.cell_type != "code":
            continue
        if tagged(cell, "remove-input", "hide-input"):
            cell.metadata["jupyter"] = {"source_hidden": True}
        for output in cell.outputs:
            output.get("metadata", {}).pop("epinb", None)
            if "text/markdown" in output.get("data", {}):
                output.data["text/markdown"] = unlinked(output.data["text/markdown"])
    notebook.cells = [cell for cell in notebook.cells if cell.source.strip()]
    return notebook


def handout_files(
    chapters: Mapping[str, NotebookNode],
    site: str,
    *,
    instructor: bool,
    book_solutions: bool = False,
) -> dict[str, bytes]:
    """Every handout, by its path within the output folder.

    `site` is the site's address, if it has one. The students' wheel never has the marked
    assignments, and its copy of the book has solutions only if `book_solutions`.
    """
    siblings = [f"{name}.ipynb" for name in chapters]
    audiences = {"student": False, "instructor": True} if instructor else {"student": False}
    files = {f"slides/{name}.html": deck(chapter).encode() for name, chapter in chapters.items()}
    for audience, solutions in audiences.items():
        files[f"{audience}/{INSTALLER}"] = installer(site)
        files[f"{audience}/{WHEEL}"] = wheel(
            solutions=solutions or book_solutions, assignments=solutions
        )
        for name, chapter in chapters.items():
            notebook = handout(chapter, siblings, solutions=solutions)
            has_title = bool(notebook.cells) and notebook.cells[0].cell_type == "markdown"
            notebook.cells.insert(int(has_title), install_cell(site))
            files[f"{audience}/{name}.ipynb"] = f"{nbformat.writes(notebook)}\n".encode()
    return files


def write_files(files: Mapping[str, bytes], folder: Path, *, force: bool = False) -> None:
    """Write all of `files`, or none if one would replace different contents."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give --out a folder.")
    contents = {folder / name: content for name, content in files.items()}
    changed = [path for path, new in contents.items() if path.exists() and path.read_bytes() != new]
    if changed and not force:
        others = f" and {len(changed) - 1} more" if len(changed) > 1 else ""
        raise InputError(
            f"Writing would replace {changed[0]}{others}, which may hold someone's work. "
            "Give --out a new folder, or add --force."
        )
    for path, new in contents.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, new)
