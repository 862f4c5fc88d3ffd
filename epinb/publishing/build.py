"""Building the site and the PDF."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed, wait
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbformat import NotebookNode

from epinb.errors import EpinbError
from epinb.notebooks import cells
from epinb.notebooks.execution import execute
from epinb.notebooks.processes import descendants, kill_all
from epinb.plots.figures import FORMS_VARIABLE
from epinb.publishing.addresses import Addresses
from epinb.publishing.archive import ARCHIVE, archive
from epinb.publishing.extension import EXECUTED_VARIABLE, NO_SOLUTIONS_VARIABLE
from epinb.publishing.handouts import handout_files, write_files
from epinb.publishing.pictures import fault_report
from epinb.publishing.project import Project, copy_sources
from epinb.publishing.solutions import remove_solutions, unsolved
from epinb.publishing.staging import replace_folder, restore, termination_as_interrupt
from epinb.writing import write_whole

FAULT_REPORT = "figure-faults.txt"

_TEX_REMEDY = """The PDF needs XeLaTeX, latexmk and the DejaVu fonts. Install them:
  Debian, Ubuntu: sudo apt-get install latexmk texlive-xetex texlive-latex-extra \
texlive-fonts-recommended fonts-dejavu
  macOS: MacTeX and the DejaVu fonts
  Windows: TeX Live and the DejaVu fonts"""


def build_site(project: Project, *, stored: bool = False, solutions: bool = True) -> Path:
    """Run the notebooks, unless `stored`, and return the site's front page."""
    address = Addresses.read(project.root / "_config.yml").site
    with _staging(project, "html") as staging:
        with _drawing_every_form():
            notebooks = _prepare(project, staging, stored, solutions)
        chapters = {path.stem: notebooks[path] for path in project.chapters()}
        files = handout_files(chapters, address, instructor=False, book_solutions=solutions)
        site = _sphinx(project, staging, "html", solutions)
        write_files({**files, ARCHIVE: archive(chapters, files)}, site / "handouts")
        replace_folder(project.output / "html", site)
    report = "\n".join(fault_report(notebooks))
    write_whole(project.output / FAULT_REPORT, f"{report}\n")
    if not stored:
        print(report)
    return project.output / "html" / "index.html"


def build_pdf(project: Project, *, stored: bool = False, solutions: bool = True) -> Path:
    if not (shutil.which("xelatex") and shutil.which("latexmk")):
        raise EpinbError(_TEX_REMEDY)
    folder = _write_latex(project, stored, solutions)
    command = ["latexmk", "-pdf", "-interaction=nonstopmode", "-halt-on-error", "epinb.tex"]
    typeset = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True)
    if typeset.returncode:
        _, bang, cause = typeset.stdout.decode(errors="replace").partition("\n! ")
        raise EpinbError(
            f"LaTeX failed; see {folder / 'epinb.log'}.{bang}{cause[:400]}\n{_TEX_REMEDY}"
        )
    write_whole(project.output / "epinb.pdf", (folder / "epinb.pdf").read_bytes())
    return project.output / "epinb.pdf"


def _write_latex(project: Project, stored: bool, solutions: bool) -> Path:
    with _staging(project, "latex") as staging:
        _prepare(project, staging, stored, solutions)
        replace_folder(project.output / "latex", _sphinx(project, staging, "latex", solutions))
    return project.output / "latex"


@contextmanager
def _staging(project: Project, builder: str) -> Iterator[Path]:
    """A folder to work in, so that a failed build leaves the last good one in place."""
    project.output.mkdir(exist_ok=True)
    restore(project.output / builder)
    # Earlier releases left the notebooks here, solutions and all.
    shutil.rmtree(project.output / "executed", ignore_errors=True)
    folder = TemporaryDirectory(prefix="staging-", dir=project.output, ignore_cleanup_errors=True)
    with termination_as_interrupt(), folder as staging:
        yield Path(staging)


@contextmanager
def _drawing_every_form() -> Iterator[None]:
    """Have the kernels that start meanwhile draw each figure for a phone and a slide too."""
    os.environ[FORMS_VARIABLE] = "1"
    try:
        yield
    finally:
        del os.environ[FORMS_VARIABLE]


def _prepare(
    project: Project, staging: Path, stored: bool, solutions: bool
) -> dict[Path, NotebookNode]:
    """Leave the notebooks, with the outputs to publish, where the Sphinx extension reads them."""
    notebooks = {path: cells.read(path) for path in project.notebooks()}
    if not stored:
        notebooks |= _run(_runnable(notebooks))
    if not solutions:
        notebooks = {path: unsolved(notebook) for path, notebook in notebooks.items()}
    for path, notebook in notebooks.items():
        target = staging / "executed" / path.relative_to(project.book)
        target.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(notebook, target)
    return notebooks


def _run(paths: list[Path]) -> dict[Path, NotebookNode]:
    """Run notebooks side by side. A failure or an interruption stops them all at once."""
    notebooks = {}
    not_ours = descendants(os.getpid())
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        # The largest go first, so that no core is left waiting for one at the end.
        largest_first = sorted(paths, key=lambda path: -path.stat().st_size)
        runs = {pool.submit(execute, path): path for path in largest_first}
        try:
            for run in as_completed(runs):
                notebooks[runs[run]] = run.result()
                print(f"Ran {runs[run].name}", flush=True)
        finally:
            running = {run for run in runs if not run.cancel() and not run.done()}
            while running:  # A kernel may be only just starting.
                kill_all(descendants(os.getpid()) - not_ours)
                running = wait(running, timeout=0.5).not_done
    return notebooks


def _runnable(notebooks: dict[Path, NotebookNode]) -> list[Path]:
    """The notebooks that can run here. The others are marked, so that their pages say so."""
    reasons: dict[str, str | None] = {}  # A download that failed is not tried for each page.
    runnable = []
    for path, notebook in notebooks.items():
        if (needs := str(cells.mark(notebook, "needs_data"))) not in reasons:
            reasons[needs] = cells.missing_data(notebook)
        if reasons[needs]:
            print(f"Using the stored outputs of {path.name}: {reasons[needs]}")
            notebook.metadata["epinb"]["stored"] = True
        else:
            runnable.append(path)
    return runnable


def _sphinx(project: Project, staging: Path, builder: str, solutions: bool) -> Path:
    """Run Jupyter Book from a clean slate, with warnings as errors."""
    print("Building the pages", flush=True)
    book = project.book
    if not solutions:  # Sphinx publishes the sources too, so it must never see the real ones.
        book = staging / "book"
        copy_sources(project.book, book)
        remove_solutions(book)
    program = "from jupyter_book.cli.main import main; main()"
    command = [sys.executable, "-X", "utf8", "-c", program, "build", str(book)]
    command += ["--config", str(project.root / "_config.yml")]
    command += ["--toc", str(project.root / "_toc.yml"), "--builder", builder]
    command += ["--path-output", str(staging), "--warningiserror", "--keep-going", "--quiet"]
    environment = {
        EXECUTED_VARIABLE: str(staging / "executed"),
        NO_SOLUTIONS_VARIABLE: "" if solutions else "1",
    }
    result = subprocess.run(
        command,
        env=os.environ | environment,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if result.returncode:
        problems = result.stderr.partition("Traceback (most recent call last)")[0].strip()
        details = problems or result.stderr
        raise EpinbError(f"The build failed; warnings count as errors.\n{details}")
    return staging / "_build" / builder
