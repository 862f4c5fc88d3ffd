"""The wheel that students install, and the cell that installs it."""

import json
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from epinb import __version__
from epinb.errors import EpinbError
from epinb.publishing.project import SOURCES, Project, copy_sources
from epinb.publishing.solutions import remove_solutions

WHEEL = f"epinb-{__version__}-py3-none-any.whl"
INSTALLER = "epinb_setup.py"
_INSTALLER_SOURCE = Path(__file__).parents[2] / INSTALLER

_SET_UP = """\
try: import epinb_setup  # Run this first. If it fails, see "Getting started" in the book.
except ModuleNotFoundError: {prepare}; exec({fetch}, {{}})"""
_REMEDY = (
    f"epinb is not installed. Download {WHEEL} from the book's page 'Getting started', "
    "put it beside this notebook, and run this cell again."
)


def install_cell(site: str) -> NotebookNode:
    """A notebook with no installer beside it takes one from the site, or else out of the wheel."""
    if site:
        prepare = "import urllib.request"
        fetch = f"urllib.request.urlopen({_address(site, INSTALLER)}).read()"
    else:
        prepare = f'import zipfile; assert zipfile.is_zipfile("{WHEEL}"), "{_REMEDY}"'
        fetch = f'zipfile.ZipFile("{WHEEL}").read("{INSTALLER}")'
    source = _SET_UP.format(prepare=prepare, fetch=fetch)
    # JupyterLab folds the cell to its first line.
    return new_code_cell(source, id="install-epinb", metadata={"jupyter": {"source_hidden": True}})


def installer(site: str) -> bytes:
    """The module that `install_cell` imports."""
    source = _INSTALLER_SOURCE.read_text("utf-8")
    if site:
        source = source.replace('ADDRESS = ""', f"ADDRESS = {_address(site, WHEEL)}")
    return source.encode()


def _address(site: str, name: str) -> str:
    """Where the site serves a students' file, as a string in Python."""
    return json.dumps(f"{site}/handouts/student/{name}", ensure_ascii=False)


def wheel(*, solutions: bool, assignments: bool) -> bytes:
    """Pack the running epinb, whether it is a checkout or was itself installed from a wheel."""
    with TemporaryDirectory() as temporary:
        folder = Path(temporary)
        for name in [*SOURCES, "LICENSE", "README.md", "pyproject.toml"]:
            copy_sources(Project.packaged().root / name, folder / name)
        copy_sources(_INSTALLER_SOURCE, folder / INSTALLER)
        for path in Path(__file__).parents[1].iterdir():
            if path.name not in ("template", "__pycache__"):
                copy_sources(path, folder / "epinb" / path.name)
        if not solutions:
            remove_solutions(folder / "book")
        if not assignments:
            shutil.rmtree(folder / "epinb/course/marking/assignments", ignore_errors=True)
        command = [sys.executable, "-m", "hatchling", "build", "--target", "wheel"]
        result = subprocess.run(command, cwd=folder, capture_output=True, errors="replace")
        if result.returncode:
            raise EpinbError(f"The wheel could not be built:\n{result.stderr}")
        return (folder / "dist" / WHEEL).read_bytes()
