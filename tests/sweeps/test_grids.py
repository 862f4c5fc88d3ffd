import datetime
import json

import numpy as np
import pandas as pd
import pytest

from epinb import InputError, record
from epinb.cli import main
from epinb.sweeps.grids import plan
from epinb.sweeps.recording import RECORD_VARIABLE, read_records


@pytest.mark.parametrize(
    ("option", "values"),
    [
        ("x=1, 2.5,1e-6,1", [1, 2.5, 1e-6]),
        ("x=0:0.3:0.1", [0.0, 0.1, 0.2, 0.3]),
        ("x=9:2:-3", [9, 6, 3]),
        ('text=NO,007,"Korea, South",12:30:00', ["NO", "007", "Korea, South", "12:30:00"]),
        ("pair=[3,4],[5.5, 6]", [[3, 4], [5.5, 6]]),
        ("flag=true,False", [True, False]),
        ("free=none,3,word", [None, 3, "word"]),
    ],
)
def test_values_take_the_kind_of_their_default(bench, option, values):
    assert json.dumps(*plan(bench.notebook, [option]).grid.values()) == json.dumps(values)


def test_a_yaml_file_gives_the_same_grid(bench):
    path = bench.notebook.with_suffix(".yml")
    entries = "{x: 1:5:2, text: [NO, b], pair: [[3, 4]], hold: 1}"
    path.write_text(f"notebook: {bench.notebook.name}\nparameters: {entries}", "utf-8")
    grid = {"x": [1, 3, 5], "text": ["NO", "b"], "pair": [[3, 4]], "hold": [7]}
    assert plan(path, ["hold=7"]).grid == grid


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["txet=a"], "It has 'x', 'text', 'hold'"),
        ([], "'x', 'text'"),
        (["x"], "name=1,2,3"),
        (["x=1", "x=2"], "once for each"),
        (["x=1,,2"], "empty value"),
        (["x=__import__('os')"], "like its default"),
        (["x=nan"], "like its default"),
        (["x=1:5:0"], "no range"),
        (["x=5:1:1"], "no range"),
        (["x=0:1e15:1"], "limit is 10,000"),
        (["x=1:200:1", "hold=1:200:1"], "40,000 runs"),
    ],
)
def test_a_bad_grid_is_refused_before_anything_runs(bench, capsys, options, message):
    assert main(bench.command(*(f"--param={option}" for option in options))) == 2
    assert message in capsys.readouterr().err
    assert not bench.out.exists()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.ipynb", "{", "not a valid notebook"),
        ("a.ipynb", "[1]", "not a valid notebook"),
        (
            "a.ipynb",
            '{"cells": [], "metadata": {}, "nbformat": 4, "nbformat_minor": 5}',
            "tag exactly one",
        ),
        ("a.yml", "notebook: [", "not valid YAML"),
        ("a.yml", "notebook: a.ipynb\nparams: {}", "keys notebook"),
        ("a.yml", "notebook: gone.ipynb\nparameters: {x: 1}", "does not exist"),
        ("a.txt", "", "neither"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, name, content, message):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=message):
        plan(tmp_path / name, ["x=1"])


def test_record_takes_numpy_and_pandas_values(tmp_path, monkeypatch):
    monkeypatch.setenv(RECORD_VARIABLE, str(tmp_path / "records"))
    record(a=np.int64(3), b=np.array([0.5, np.nan]), c=pd.Timestamp("2020-03-01"), d=np.True_)
    record(a=4)
    assert read_records(tmp_path / "records") == {
        "a": 4,
        "b": [0.5, None],
        "c": "2020-03-01",
        "d": True,
    }
    with pytest.raises(InputError, match="number of days"):
        record(wait=datetime.timedelta(1))
