"""The wheel in a new environment, away from the checkout, with the lowest versions it declares.

The tests run in order.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]

DROPPED = re.compile("chapters/(?!1-|5-)|sweeps/")
# Quick tests that between them reach each library of the light install.
AT_THE_LOWEST = ["tests/data", "tests/plots", "tests/solver/test_solution.py"]


def lowest_versions():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"].values()
    declared = [*project["dependencies"], *(name for extra in extras for name in extra)]
    return [name.replace(">=", "==") for name in declared if re.fullmatch(r"[\w-]+>=[\d.]+", name)]


class Install:
    def __init__(self, folder):
        self.folder = folder
        self.programs = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
        venv.create(folder / "venv", symlinks=os.name != "nt")
        # With no flag, `build` makes the wheel from the source archive, which tests both.
        build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT]
        subprocess.run(build, check=True, capture_output=True)
        (self.wheel,) = folder.glob("*.whl")

    def add(self, *requirements):
        (lowest := self.folder / "lowest.txt").write_text("\n".join(lowest_versions()))
        command = [sys.executable, "-m", "uv", "pip", "install", "--python", self.folder / "venv"]
        command += ["--link-mode", "copy", "--compile-bytecode"]
        command += ["--constraints", lowest.name, *requirements]
        result = subprocess.run(command, cwd=self.folder, capture_output=True, encoding="utf-8")
        if "Failed to fetch" in result.stderr:
            pytest.skip("Testing the wheel needs the package index: connect to the network.")
        assert result.returncode == 0, result.stderr

    @property
    def package(self):
        return next((self.folder / "venv").glob("**/site-packages/epinb"))

    def make_read_only(self):
        for path in [self.package, *self.package.rglob("*")]:
            path.chmod(path.stat().st_mode & ~0o222)

    def epinb(self, *arguments):
        # Root writes to read-only folders unless it gives that power up.
        bound = shutil.which("setpriv") and os.geteuid() == 0
        prefix = ["setpriv", "--bounding-set=-dac_override"] if bound else []
        environment = os.environ | dict.fromkeys(["HOME", "XDG_CACHE_HOME"], str(self.folder))
        environment |= {"PYTHONUTF8": "1", "EPINB_DATA": ""}
        command = [*prefix, self.programs / "epinb", *arguments]
        return subprocess.run(
            command, cwd=self.folder, env=environment, capture_output=True, encoding="utf-8"
        )


@pytest.fixture(scope="module")
def install(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel") / "мой курс"
    folder.mkdir()
    install = Install(folder)
    install.add(f"epinb @ {install.wheel.as_uri()}")
    install.make_read_only()
    yield install
    for path in [install.package, *install.package.rglob("*")]:
        path.chmod(0o700)
    shutil.rmtree(folder)


def test_the_ledger_needs_no_extra_and_no_data(install):
    result = install.epinb("claims")
    assert (result.returncode, result.stderr) == (0, "")
    assert "Paper 5" in result.stdout
    assert "EPINB_DATA" in result.stdout
    assert (install.package / "py.typed").exists()


def test_fits_and_forecasts_need_no_extra(install):
    fit = install.epinb("fit", "--example", "--json", "--report", "отчёт 1.html")
    assert fit.returncode == 0, fit.stderr
    assert json.loads(fit.stdout)["waves"]
    assert "simulated" in (install.folder / "отчёт 1.html").read_text("utf-8").lower()
    assert install.epinb("forecast", "--example").returncode == 0


@pytest.mark.parametrize("command", ["build", "handouts --out x", "sweep x.ipynb --out x"])
def test_other_commands_name_their_extra(install, command):
    result = install.epinb(*command.split())
    assert result.returncode == 2
    assert "epinb[book]" in result.stderr


def test_init_gives_the_whole_book_and_an_edition_of_it_builds(install):
    install.add(f"epinb[cluster] @ {install.wheel.as_uri()}")
    install.make_read_only()
    assert install.epinb("init", "курс 1").returncode == 0
    course = install.folder / "курс 1"
    for source in ROOT.glob("book/**/[!.]*.*"):
        assert (course / source.relative_to(ROOT)).read_bytes() == source.read_bytes()
    # The checkout's build runs every chapter. Two show that the extra is complete: one that runs,
    # and one that lacks its counts. The rest are dropped, as a lecturer would drop them.
    contents = yaml.safe_load((course / "_toc.yml").read_bytes())
    for part in contents["parts"]:
        part["chapters"] = [page for page in part["chapters"] if not DROPPED.match(page["file"])]
    contents["parts"] = [part for part in contents["parts"] if part["chapters"]]
    (course / "_toc.yml").write_text(yaml.safe_dump(contents))

    result = install.epinb("build", "курс 1")
    assert result.returncode == 0, result.stderr
    assert "Ran 1-lag-model.ipynb" in result.stdout
    site = course / "_build" / "html"
    assert "outputs stored" in (site / "chapters" / "5-logistic-waves.html").read_text("utf-8")
    assert "outputs stored" not in (site / "chapters" / "1-lag-model.html").read_text("utf-8")
    decks = {path.stem for path in site.glob("handouts/slides/*.html")}
    assert decks == {"1-lag-model", "5-logistic-waves"}


def test_the_suite_passes_at_the_lowest_versions(install, jhu, shared_data):
    install.add("pytest", "hypothesis")
    # With -I the checkout is not on the path, so this tests the installed copy.
    command = [install.programs / "python", "-I", "-m", "pytest", "-q", "-p", "no:cacheprovider"]
    # The earlier commands left their compiled code here.
    environment = os.environ | {"NUMBA_CACHE_DIR": str(install.folder / "numba")}
    result = subprocess.run(
        [*command, *AT_THE_LOWEST], cwd=ROOT, env=environment, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout[-3000:]
