"""What users of each release hold must keep working: names, flags, files and notebooks."""

import inspect
import json
import re
import shutil
import warnings
from functools import reduce
from pathlib import Path

import pandas as pd
import pytest
from IPython.display import display

import epinb
from epinb.cli import main
from epinb.course.self_checks import NOT_ATTEMPTED
from epinb.notebooks.cells import missing_data, read, tagged
from epinb.plots.explorers import STATIC_VARIABLE

RELEASES = Path(__file__).with_name("released")
STUDENT_NOTEBOOKS = sorted(RELEASES.glob("*/student/*.ipynb"))


@pytest.fixture(scope="module", params=["73d4c50", "0ea4870"])
def released(request):
    return RELEASES / request.param


@pytest.fixture(scope="module")
def interface(released):
    return json.loads((released / "interface.json").read_bytes())


def keys_of(content, path=""):
    if isinstance(content, dict):
        inner = (keys_of(value, f"{path}.{key}") for key, value in content.items())
        return {path}.union(*inner)
    if isinstance(content, list):
        return {path}.union(*(keys_of(item, path) for item in content if isinstance(item, dict)))
    return {path}


def test_every_name_keeps_its_arguments_in_order(interface):
    for name, arguments in interface["names"].items():
        found = reduce(getattr, name.split("."), epinb)
        if arguments:
            present = [each for each in inspect.signature(found).parameters if each != "self"]
            assert present[: len(arguments)] == arguments, name


@pytest.mark.slow
def test_the_ledger_keeps_its_columns(interface):
    columns = interface["claims_columns"]
    assert list(epinb.claims(1))[: len(columns)] == columns


def test_every_command_keeps_its_flags(interface, capsys):
    for command, flags in interface["commands"].items():
        with pytest.raises(SystemExit):
            main([command, "--help"])
        assert set(flags) <= set(re.findall(r"--[\w-]+", capsys.readouterr().out)), command


@pytest.mark.parametrize("command", ["fit", "forecast"])
@pytest.mark.slow
def test_json_keeps_its_keys(released, command, capsys):
    assert main([command, "--example", "--json"]) == 0
    now, then = json.loads(capsys.readouterr().out), (released / f"{command}.json").read_bytes()
    assert keys_of(json.loads(then)) <= keys_of(now)
    assert now["format_version"] == 1


@pytest.mark.slow
def test_a_stored_sweep_opens_loses_nothing_and_gives_the_same_results(released, tmp_path):
    folder, stored = tmp_path / "sweep", released / "sweep"
    (folder / "runs").mkdir(parents=True)
    for path in stored.rglob("*.*"):
        shutil.copyfile(path, folder / path.relative_to(stored))
    command = ["sweep", str(released / "exits.ipynb"), "--out", str(folder)]
    assert main([*command, "--param", "exit_days=20,61"]) == 0

    # As in the release, other code means new runs; the old ones and their table stay beside them.
    kept = {path.read_bytes() for path in folder.rglob("*.*")}
    assert {path.name for path in stored.rglob("*.*") if path.read_bytes() not in kept} == {
        "sweep.json"
    }
    then, now = (pd.read_csv(each / "results.csv") for each in (stored, folder))
    assert now.drop(columns=["seconds", "run"]).equals(then.drop(columns=["seconds", "run"]))


@pytest.fixture
def namespace():
    """A notebook's names, freed with its test, as they would be with its kernel."""
    names = {"__name__": "__main__", "display": display}
    yield names
    # Left to the garbage collector, chapter 6's temporary folder would warn in some later test.
    with warnings.catch_warnings(action="ignore", category=ResourceWarning):
        names.clear()


@pytest.mark.book
@pytest.mark.parametrize("path", STUDENT_NOTEBOOKS, ids=lambda p: f"{p.parts[-3]}-{p.stem}")
def test_a_released_student_notebook_runs_with_its_exercises(
    path, namespace, tmp_path, monkeypatch, capsys
):
    notebook = read(path)
    if reason := missing_data(notebook):
        pytest.skip(reason)
    # One process runs them all, so that imports and ledgers are paid for once.
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(STATIC_VARIABLE, "1")
    replies = set()
    for cell in notebook.cells:
        if cell.cell_type == "code":
            exec(compile(cell.source, f"<{path.name}>", "exec"), namespace)
            printed = capsys.readouterr().out
            if tagged(cell, "self-check"):
                replies.update(printed.splitlines())
    assert replies == {NOT_ATTEMPTED}
