"""The pictures of waves and forecasts show what was seen, what came later and what is off scale."""

import numpy as np
import pandas as pd
import pytest

import epinb
from epinb.data.example import example_counts
from epinb.plots import panels
from epinb.plots.marks import OFF_SCALE
from epinb.plots.outbreaks import draw_forecast, draw_waves

BY_DATE = example_counts()["cases"]
BOTH_INDEXES = pytest.mark.parametrize(
    "cases", [BY_DATE, BY_DATE.reset_index(drop=True)], ids=["dates", "days"]
)


def line(axes, label):
    (found,) = (each for each in axes.lines if each.get_label() == label)
    return np.asarray(found.get_xydata())


def shaded_from(axes):
    (span,) = axes.patches
    return span.get_patch_transform().transform([(0, 0)])[0, 0]


@BOTH_INDEXES
def test_later_reports_lie_over_the_shaded_forecast(cases):
    figure, (totals, daily) = panels(1, 2)
    draw_waves(totals, daily, epinb.fit_waves(cases.iloc[:70], 1), ahead=20, later=cases)
    figure.canvas.draw()
    later = line(totals, "reported later")
    np.testing.assert_array_equal(later[:, 1], cases.iloc[69:90])
    assert shaded_from(totals) == shaded_from(daily) == later[0, 0]


def test_a_backlog_and_a_correction_are_marked_and_do_not_set_the_scale():
    new = BY_DATE.diff().fillna(0).iloc[:110]
    new.iloc[[40, 90]] = 3000, -200
    _, daily = panels()
    draw_waves(None, daily, epinb.fit_waves(new.cumsum(), 1))
    assert new.drop(new.idxmax()).max() < daily.get_ylim()[1] < 1000
    marks = {
        each.get_marker(): each.get_xdata() for each in daily.lines if each.get_gid() == OFF_SCALE
    }
    days = line(daily, "reported")[:, 0]
    assert {marker: list(x) for marker, x in marks.items()} == {"^": [days[40]], "v": [days[90]]}


@BOTH_INDEXES
@pytest.mark.parametrize("weeks", [1, 3])
def test_a_forecast_opens_from_the_last_known_week(cases, weeks):
    forecast = epinb.forecast(pd.DataFrame({"cases": cases.iloc[:50]}), weeks=weeks)
    _, axes = panels()
    draw_forecast(axes, cases, forecast, past=2)
    weekly = cases.iloc[::7].diff()
    known = line(axes, "reported")
    np.testing.assert_array_equal(known[:, 1], weekly.iloc[6:8])
    np.testing.assert_array_equal(line(axes, "reported later")[:, 1], weekly.iloc[8 : 8 + weeks])
    medians = forecast.query("quantile == 0.5")["value"]
    np.testing.assert_array_equal(line(axes, "median")[:, 1], [known[-1, 1], *medians])
    assert shaded_from(axes) == known[-1, 0]


def test_the_key_keeps_clear_of_totals_that_level_off_early():
    new = BY_DATE.diff().fillna(0).iloc[50:110].reset_index(drop=True)
    cases = new.reindex(range(600), fill_value=0).cumsum()
    figure, (totals, daily) = panels(1, 2)
    draw_waves(totals, daily, epinb.fit_waves(cases, 1))
    figure.canvas.draw()
    key = totals.get_legend()
    assert [text.get_text() for text in key.get_texts()] == ["reported", "fitted"]
    curve = totals.transData.transform(line(totals, "fitted"))
    assert key.get_window_extent().count_contains(curve) == 0
