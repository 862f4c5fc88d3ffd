import numpy as np
import pandas as pd
import pytest

from epinb.plots import panels, table
from epinb.plots.digests import digest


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


def test_a_table_words_missing_values_dates_and_thousands(shown):
    table(pd.DataFrame({"n": [-12345.6, np.nan], "day": pd.to_datetime(["2020-03-01", None])}))
    assert shown[0][0]["text/markdown"].splitlines()[2:] == [
        "| −12,350 | 1 Mar 2020 |",
        "| – | – |",
    ]


def test_numbers_that_are_already_text_line_up_on_the_right(shown):
    table(pd.DataFrame({"row": ["1.1"], "n": ["**1,622** [0.2]"], "words": ["2 days"]}))
    assert shown[0][0]["text/markdown"].splitlines()[1] == "| :-- | --: | :-- |"
