import json

import numpy as np
import pandas as pd
import pytest

from epinb import InputError
from epinb.plots import Slider, explorer, panels, table
from epinb.plots.figures import digest


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr(
        "IPython.display.display",
        lambda data, metadata=None, raw=True: outputs.append((data, metadata)),
    )
    return outputs


@pytest.mark.parametrize(
    "draw",
    [
        lambda axes, y: axes.plot(y),
        lambda axes, y: axes.bar(range(3), y),
        lambda axes, y: axes.scatter(range(3), y),
        lambda axes, y: axes.fill_between(range(3), y),
        lambda axes, y: axes.imshow([y]),
        lambda axes, y: axes.pcolormesh([y]),
    ],
)
def test_the_digest_sees_a_change_but_not_round_off(draw):
    def digest_of(y):
        figure, axes = panels()
        draw(axes, np.array(y))
        return digest(figure)

    assert digest_of([0, 1.125, 3]) == digest_of([-1e-15, 1.125 + 1e-14, 3])
    assert digest_of([0, 1.125, 3]) != digest_of([0, 1.125, 3.02])


def test_an_explorer_stores_every_combination_and_starts_where_told(shown, monkeypatch):
    monkeypatch.setenv("EPINB_STATIC", "1")
    sliders = {"a": Slider("A", [1, 3], 2), "b": Slider("B", [10, 20], 10)}
    labels = dict.fromkeys(["xlabel", "ylabel", "caption", "alt"], "text")
    explorer(lambda a, b: pd.DataFrame({"y": [a, b]}), sliders, **labels)
    stored = json.loads(shown[0][1]["epinb"]["explorer"])
    assert [slider["start"] for slider in stored["sliders"]] == [1, 0]
    curves = [run["curves"][0][1] for run in stored["runs"]]
    assert curves == ["1 10", "1 20", "2 10", "2 20", "3 10", "3 20"]

    with pytest.raises(InputError, match="share one index"):
        explorer(lambda a, b: pd.DataFrame({"y": range(a)}), sliders, **labels)


def test_a_table_words_missing_values_dates_and_thousands(shown):
    table(pd.DataFrame({"n": [-12345.6, np.nan], "day": pd.to_datetime(["2020-03-01", None])}))
    assert shown[0][0]["text/markdown"].splitlines()[2:] == [
        "| −12,350 | 1 Mar 2020 |",
        "| – | – |",
    ]
