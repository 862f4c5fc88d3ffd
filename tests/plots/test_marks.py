"""Labels and marks, and a figure's other forms."""

import colorsys
import io

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from epinb import InputError, plots
from epinb.plots import headline, label_curves, panels
from epinb.plots.dark import darken
from epinb.plots.faults import faults
from epinb.plots.figures import FORMS_VARIABLE, digest, png, still
from epinb.plots.forms import narrow_form, slide_form
from epinb.plots.ticks import visible_labels

DAYS = np.arange(150.0)


def wave(height, day):
    return height * np.exp(-(((DAYS - day) / 15) ** 2))


def faults_of(figure):
    figure.canvas.draw()
    return faults(figure)


@pytest.mark.slow
def test_a_busy_figure_has_no_fault_in_any_form(monkeypatch):
    monkeypatch.setenv(FORMS_VARIABLE, "1")
    figure, (left, right) = panels(1, 2)
    left.plot(wave(32_000, 60), label="Measures from day 50")
    left.plot(wave(2_000, 43), label="From day 30")
    plots.mark_point(left, 60, 32_000, "peak")
    plots.mark_printed(left, 60, 25_000)
    plots.mark_threshold(left, 10_000, "beds")
    label_curves(left)
    dates = pd.date_range("2020-03-01", periods=len(DAYS))
    for slope in (1, 1.01, 1.02, 2):
        right.plot(dates, slope * DAYS, label=f"{slope}")
    plots.shade_forecast(right, dates[100])
    label_curves(right, ends=True)
    headline(figure, "Waiting twenty days makes the peak sixteen times as high as it was", "People")
    facts = still(figure, "", 3)[1]["image/png"]
    assert [form["faults"] for form in (facts, *facts["forms"].values())] == [[], [], []]


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda axes: axes.text(75, 75, "here"), "'here' overlaps a curve"),
        (lambda axes: [axes.text(9, 99, word) for word in "ab"], "'a' overlaps 'b'"),
        (lambda axes: axes.text(999, 9, "far", in_layout=False), "'far' is clipped"),
        (lambda axes: axes.set_ylim(0, 99), "panel 1 cuts off values: see mark_off_scale"),
    ],
)
def test_each_kind_of_fault_is_found(spoil, fault):
    figure, axes = panels()
    axes.plot(DAYS)
    spoil(axes)
    assert faults_of(figure) == [fault]


def test_what_is_off_the_scale_is_marked_with_its_size():
    figure, axes = panels()
    axes.plot([1, 2, 12_345, 3], ".")
    axes.set_ylim(0, 5)
    plots.mark_off_scale(axes)
    assert faults_of(figure) == []
    assert axes.lines[1].get_xydata().tolist() == [[2, 5]]
    assert axes.texts[0].wording == "off the scale, up to 12,345"


def test_a_run_stays_faded_after_it_first_goes_negative():
    _, axes = panels()
    axes.plot([3, 1, -1, 2, 5])
    plots.fade_after_negative(axes)
    solid, faded = axes.lines
    assert (list(solid.get_ydata()), solid.get_alpha()) == ([3, 1, -1], None)
    assert list(faded.get_ydata()) == [-1, 2, 5]
    assert faded.get_alpha() < 0.5


@pytest.mark.parametrize(
    "mark",
    [
        lambda axes, x: plots.mark_day(axes, x),
        lambda axes, x: plots.mark_span(axes, 1, x),
        lambda axes, x: plots.mark_threshold(axes, x),
        lambda axes, x: plots.mark_printed(axes, 1, x),
        lambda axes, x: headline(axes.figure, f"{x} times as high"),
    ],
)
def test_the_digest_sees_a_mark_move(mark):
    (first, one), (second, other) = panels(), panels()
    mark(one, 30)
    mark(other, 31)
    assert digest(first) != digest(second)


def test_on_a_phone_panels_are_stacked_each_with_its_scale():
    figure, (left, right) = panels(1, 2, sharey=True)
    left.plot([0, 20_000])
    left.set_ylabel("People")
    narrow = narrow_form(figure)
    narrow.canvas.draw()
    upper, lower = narrow.axes
    assert lower.bbox.y1 < upper.bbox.y0
    assert lower.get_ylabel() == "People"
    assert "20,000" in [label.get_text() for label in visible_labels(lower.yaxis)]
    assert (right.get_ylabel(), figure.get_figwidth()) == ("", 7.5)


def test_on_a_slide_a_tall_grid_lies_on_its_side_without_its_title():
    figure, _ = panels(3, 2)
    headline(figure, "A finding")
    slide = slide_form(figure)
    assert {axes.get_gridspec().get_geometry() for axes in slide.axes} == {(2, 3)}
    assert not any(text.get_text() for text in slide.texts)


def test_only_a_build_pays_for_the_other_forms(monkeypatch):
    monkeypatch.delenv(FORMS_VARIABLE, raising=False)
    assert set(still(panels()[0], "", 3)[1]["image/png"]) == {"alt", "width"}


def test_a_diagram_turns_upright_and_its_information_is_dashed():
    boxes = {"S": (1, 0), "I": (3.7, 0), "R": (6.4, 0)}
    flows = [("S", "I", "infection"), ("I", "R", "recovery")]
    figure = plots.flow_diagram(boxes, flows, [("I", ("S", "I"), "fear", -0.9)])
    upright = narrow_form(figure)
    assert upright.get_figwidth() < 4
    assert faults_of(upright) == []
    assert [arrow.get_linestyle() == "solid" for arrow in figure.axes[0].patches[3:]] == [1, 1, 0]
    with pytest.raises(InputError, match="names 'X'"):
        plots.flow_diagram(boxes, [("S", "X", "")])


def test_the_dark_form_keeps_every_hue_and_the_colours_of_a_map():
    figure, (bars, heat) = panels(1, 2)
    bars.barh(range(6), 1, color=plots.COLOURS[:6])
    heat.pcolormesh([[0, 1]])
    maps = still(figure, "", 3)[1]["image/png"]["maps"]
    light = png(figure, figure.dpi)
    pictures = [
        Image.open(io.BytesIO(each)).convert("RGB") for each in (light, darken(light, maps))
    ]

    def colours_at(axes, point):
        x, y = axes.transData.transform(point)
        return [picture.getpixel((int(x), int(picture.height - y))) for picture in pictures]

    for bar in range(6):
        before, after = (colorsys.rgb_to_hsv(*rgb) for rgb in colours_at(bars, (0.5, bar)))
        assert after[0] == pytest.approx(before[0], abs=0.03)
        assert after[2] > 150
    before, after = colours_at(heat, (0.5, 0.5))
    assert before == after


def test_no_grid_line_strikes_a_label_through():
    figure, axes = panels()
    axes.set(xlim=(0, 2), ylim=(0, 2), yticks=[1])
    text = axes.text(0.5, 1, ".          .", va="center")
    picture = Image.open(io.BytesIO(png(figure, figure.dpi))).convert("L")
    box = text.get_window_extent()

    def darkest(x):
        rows = range(int(picture.height - box.y1), int(picture.height - box.y0))
        return min(picture.getpixel((int(x), row)) for row in rows)

    assert darkest((box.x0 + box.x1) / 2) == 255
    assert darkest(box.x1 + 20) < 250
