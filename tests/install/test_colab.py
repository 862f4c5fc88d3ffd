"""A student's first run: a notebook from the site, in a bare environment with Colab's versions."""

import ast
import json
import os
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.request import urlopen

import pytest

import epinb_setup
from epinb.notebooks.cells import read
from epinb.publishing.handouts import handout_files, write_files
from epinb.publishing.wheel import INSTALLER, WHEEL, install_cell, installer

CHAPTER = Path(__file__).parents[2] / "book" / "chapters" / "a-sir-to-delays.ipynb"
COLAB = ["pandas==2.2.3", "numba==0.61.2", "numpy==2.1.3", "ipykernel==6.17.1"]
COLAB += ["scipy", "matplotlib", "sympy", "nbclient", "pip"]
# The checkout must not stand in for the installed package.
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
ENVIRONMENT |= {"PIP_COMPILE": "0", "PIP_DISABLE_PIP_VERSION_CHECK": "1"}


def colabs_python():
    """Python 3.13, from `EPINB_COLAB_PYTHON` or the path."""
    if sys.version_info[:2] == (3, 13):
        return sys.executable
    named = os.environ.get("EPINB_COLAB_PYTHON") or "3.13"
    found = run(sys.executable, "-m", "uv", "python", "find", "--no-project", named)
    if found.returncode:
        pytest.skip("Colab runs Python 3.13: install it, or set EPINB_COLAB_PYTHON to its path.")
    return found.stdout.strip()


def run(*command, folder=None):
    return subprocess.run(
        command, cwd=folder, env=ENVIRONMENT, capture_output=True, encoding="utf-8"
    )


def uv(*arguments):
    result = run(sys.executable, "-m", "uv", "--no-python-downloads", *arguments)
    if "Failed to fetch" in result.stderr:
        pytest.skip("Imitating Colab needs the package index: connect to the network.")
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    return tmp_path_factory.mktemp("site")


@pytest.fixture(scope="module")
def site(served):
    server = ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=served)
    )
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{server.server_port}"
    server.shutdown()
    server.server_close()


@pytest.fixture(scope="module")
def files(site, served):
    files = handout_files({CHAPTER.stem: read(CHAPTER)}, site, instructor=False)
    write_files(files, served / "handouts")
    return files


def test_a_downloaded_notebook_installs_epinb_and_upgrades_nothing(site, files, tmp_path):
    colab = tmp_path / "colab"
    uv("venv", "--python", colabs_python(), colab)
    uv("pip", "install", "--python", colab, *COLAB, "ipywidgets==7.7.1")
    before = set(uv("pip", "freeze", "--python", colab).splitlines())
    with urlopen(f"{site}/handouts/student/{CHAPTER.name}") as response:
        notebook = json.load(response)
    # The extra must bring what any chapter imports, not only this one.
    notebook["cells"].append(install_cell("") | {"id": "imports", "source": every_import()})
    (tmp_path / CHAPTER.name).write_text(json.dumps(notebook))

    python = colab / ("Scripts" if os.name == "nt" else "bin") / "python"
    program = "from nbclient.cli import main; main()"
    options = ["--inplace", "--timeout=900", "--startup_timeout=300"]
    result = run(python, "-c", program, *options, CHAPTER.name, folder=tmp_path)
    assert result.returncode == 0, result.stderr[-3000:]
    cells = [cell for cell in read(tmp_path / CHAPTER.name).cells if cell.cell_type == "code"]
    assert "Installing epinb" in cells[0].outputs[0].text
    assert cells[-1].execution_count == len(cells)
    assert not [o.text for cell in cells for o in cell.outputs if o.get("name") == "stderr"]

    after = set(uv("pip", "freeze", "--python", colab).splitlines())
    assert before < after
    assert not [line for line in after if line.startswith(("sphinx", "jupyter-book"))]

    # From now on the cell needs neither the site nor a file.
    again = run(python, "-c", install_cell(f"{site}/gone").source, folder=tmp_path)
    assert (again.returncode, again.stdout, again.stderr) == (0, "", "")


def every_import():
    cells = [cell for path in CHAPTER.parent.glob("*.ipynb") for cell in read(path).cells]
    trees = [ast.parse(cell.source) for cell in cells if cell.cell_type == "code"]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    return "\n".join(ast.unparse(n) for n in nodes if isinstance(n, ast.Import | ast.ImportFrom))


def first_cell(folder, site=""):
    """Run the cell in a Python that sees no package, with a pip that only reports its orders."""
    (folder / "pip.py").write_text("import sys; sys.exit(sys.argv[-1])")
    return run(sys.executable, "-S", "-c", install_cell(site).source, folder=folder).stderr


def test_with_no_wheel_and_no_address_the_cell_says_what_to_do(tmp_path):
    remedy = f"AssertionError: epinb is not installed. Download {WHEEL} from"
    assert first_cell(tmp_path).splitlines()[-1].startswith(remedy)
    (tmp_path / WHEEL).write_bytes(b"PK")  # a download that was cut short
    assert first_cell(tmp_path).splitlines()[-1].startswith(remedy)
    (tmp_path / WHEEL).unlink()
    (tmp_path / INSTALLER).write_bytes(installer(""))
    assert f"epinb is not installed. Put {WHEEL} in {tmp_path}" in first_cell(tmp_path)


@pytest.mark.parametrize("version, refused", [("0.1.0", True), ("0.10.0", False), ("9.0.1", False)])
def test_the_cell_refuses_an_epinb_older_than_the_notebook(tmp_path, version, refused):
    (tmp_path / INSTALLER).write_bytes(installer(""))
    (tmp_path / "epinb.py").write_text(f"__version__ = {version!r}")
    complaint = first_cell(tmp_path)
    assert f"you have {version}. Run `%pip uninstall" in complaint if refused else not complaint


@pytest.mark.parametrize("folder", ["student", "notebooks"])
def test_the_zips_wheel_comes_before_the_site(tmp_path, folder):
    for name in ("student", "notebooks"):
        (tmp_path / name).mkdir()
        (tmp_path / name / INSTALLER).write_bytes(installer("http://127.0.0.1"))
    (wheel := tmp_path / "student" / WHEEL).touch()
    assert f"epinb[course] @ {wheel.as_uri()}" in first_cell(tmp_path / folder, "http://127.0.0.1")


def test_a_notebook_needs_only_the_wheel_beside_it(tmp_path, files):
    (tmp_path / WHEEL).write_bytes(files[f"student/{WHEEL}"])
    assert f"epinb[course] @ {(tmp_path / WHEEL).as_uri()}" in first_cell(tmp_path)


def test_a_lone_notebook_takes_installer_and_wheel_from_the_site(tmp_path, site, files):
    assert f"epinb[course] @ {site}/handouts/student/{WHEEL}" in first_cell(tmp_path, site)
    assert len(install_cell(site).source.splitlines()) == 2


def test_the_installer_is_of_this_version():
    assert epinb_setup.WHEEL == WHEEL
