"""Set up .venv and run a task in it. This file needs only Python 3.11 or later."""

import argparse
import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = BIN / ("python.exe" if os.name == "nt" else "python")
SHARED_JHU = ROOT.parent / "shared" / "data" / "jhu"
PARALLEL = ["--numprocesses", "auto", "--maxprocesses", "4", "--dist", "loadscope"]


def python(*arguments: str) -> None:
    """Run the environment's Python, and stop at the first failure."""
    if status := attempt(*arguments):
        sys.exit(status)


def attempt(*arguments: str) -> int:
    environment = {**os.environ, "PYTHONUTF8": "1"}
    environment["PATH"] = os.pathsep.join([str(BIN), environment.get("PATH", "")])
    if SHARED_JHU.is_dir():
        environment.setdefault("EPINB_DATA", str(SHARED_JHU))
    print("> python", *arguments, flush=True)
    return subprocess.call([str(PYTHON), *arguments], cwd=ROOT, env=environment)


def install_pins() -> None:
    """By uv, which is far quicker; or else by pip, which may know a mirror that uv does not."""
    pins = ["--quiet", "--requirement", "requirements.txt"]
    python("-m", "pip", "install", "--quiet", "--constraint", "requirements.txt", "uv")
    # Unlike pip, uv leaves no bytecode unless asked. Where PYTHONDONTWRITEBYTECODE is set, as in
    # many containers, every process would then compile its libraries anew.
    if attempt("-m", "uv", "pip", "install", "--compile-bytecode", "--python", str(PYTHON), *pins):
        python("-m", "pip", "install", *pins)


def setup() -> None:
    """Make .venv from requirements.txt (every other task does this when it must)."""
    pins = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    # An environment holds absolute paths, so a moved checkout needs a new one.
    wanted = f"{ROOT}\n{hashlib.sha256(pins).hexdigest()}"
    stamp = VENV / "installed.txt"
    installed = stamp.read_text("utf-8") if stamp.exists() and PYTHON.exists() else ""
    if installed == wanted:
        return
    if not installed.startswith(f"{ROOT}\n"):
        venv.create(VENV, with_pip=True, clear=bool(installed), symlinks=os.name != "nt")
    print("Installing the pinned packages; the first time may take a few minutes.")
    install_pins()
    python(
        "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation", "--editable", "."
    )
    stamp.write_text(wanted, "utf-8")


def book(*options: str) -> None:
    """Run the notebooks and build the site in _build/html."""
    python("-m", "epinb", "build", *options)


def pdf(*options: str) -> None:
    """Run the notebooks and build _build/epinb.pdf."""
    python("-m", "epinb", "build", "--pdf", *options)


def lab(*options: str) -> None:
    """Open the notebooks in JupyterLab."""
    as_root = ["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    python("-m", "jupyterlab", "book", *as_root, *options)


def lint() -> None:
    python("-m", "ruff", "check", ".")
    python("-m", "ruff", "format", "--check", ".")
    python("-m", "mypy")


def use_startup_savings() -> None:
    """Put tests/startup/sitecustomize.py where each new Python will find it."""
    folders = [str(ROOT / "tests" / "startup"), os.environ.get("PYTHONPATH")]
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, folders))


def quick(*options: str) -> None:
    """Run ruff, mypy and the unit tests, which need no browser, data or book."""
    use_startup_savings()
    lint()
    python("-m", "pytest", "--quiet", *PARALLEL, "-m", "unit", *options)


def test(*options: str) -> None:
    """Run ruff, mypy, the build with warnings as errors, pytest and nbval."""
    os.environ["EPINB_OFFLINE"] = "1"  # The tests never download.
    use_startup_savings()
    lint()
    book()
    everything = ["tests", "epinb", "book"]
    python("-m", "pytest", "--nbval", "--nbval-current-env", *PARALLEL, *(options or everything))


def refresh(*notebooks: str) -> None:
    """Run the named notebooks and store their outputs."""
    python("-m", "epinb.notebooks.execution", *notebooks)


def sweeps(*names: str) -> None:
    """Regenerate the result tables in book/sweeps, or those whose names start so."""
    for grid in sorted((ROOT / "book" / "sweeps").glob("*.yml")):
        if grid.stem.startswith(names or ""):
            work = ROOT / "_build" / "sweeps" / grid.stem
            python("-m", "epinb", "sweep", str(grid), "--out", str(work))
            shutil.copyfile(work / "results.csv", grid.with_suffix(".csv"))
    refresh("book/sweeps/maps.ipynb")


def bench(*options: str) -> None:
    """Time epinb beside its peers, and rewrite the figures of the Speed page."""
    python("-m", "pip", "install", "--quiet", "--requirement", "tests/benchmarks/requirements.txt")
    python("tests/benchmarks/run.py", *options)
    refresh("book/reference/speed.ipynb")


def main() -> None:
    tasks = {task.__name__: task for task in (book, quick, test, lab, pdf, sweeps, bench, refresh)}
    listing = "\n".join(f"  {task.__name__:8} {task.__doc__}" for task in [*tasks.values(), setup])
    parser = argparse.ArgumentParser(
        description=f"{__doc__}\n\n{listing}", formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("task", choices=[*tasks, "setup"])
    parser.add_argument("options", nargs=argparse.REMAINDER, help="passed on to the task")
    args = parser.parse_args()
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"This needs Python 3.11 or later; you ran it with {sys.version.split()[0]}.")
    try:
        setup()
        if args.task in tasks:
            tasks[args.task](*args.options)
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
