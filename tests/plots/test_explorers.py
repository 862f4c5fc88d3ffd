"""The Python side of the explorers. tests/site/test_explorers.py drives them in a browser."""

import json

import pandas as pd
import pytest
from ipywidgets import widget_serialization

from epinb import InputError, Kinetics, Model, Quarantine
from epinb.plots import BLUE, COLOURS, GREEN, RED, Slider, explore, explorer
from epinb.plots.explorers.outputs import WIDGET, markup

DRAIN = Model({"A -> B": "lambda"}, {"lambda": 2, "show": 0}, {"A": 100})


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr(
        "IPython.display.display",
        lambda data, metadata, raw: outputs.append({"data": data, "metadata": metadata}),
    )
    return outputs


def test_the_still_holds_the_chosen_curves_and_points(shown):
    curves = ["A", "daily(A->B)", "A -> B", "A(t - 5) - A"]
    points = pd.Series([7, None, 9, 1000], [1, 2, 3, 11])
    with pytest.warns(UserWarning, match="No formula uses show") as warned:
        explore(DRAIN, days=10, show=curves, points=points, lambda_=(0, 5), show_=(0, 1))
    assert not [each for each in warned if "lambda" in str(each.message)]
    assert shown[0]["data"]["text/plain"] == (
        "panel 1: 80 to 100, mean 90; 2 to 2, mean 2; 0 to 20, mean 10; 0 to 10, mean 7.5; "
        "7 to 9, mean 8"
    )
    sliders = json.loads(shown[0]["metadata"]["epinb"]["explorer"])["sliders"]
    assert [(each["name"], each["start"]) for each in sliders] == [("lambda", 2), ("show", 0)]


def test_a_band_is_two_curves_in_the_colour_of_the_one_before(shown):
    show = {"left": "A", "range": ("A - 10", "A + 10"), "gone": "B"}
    explore(DRAIN, days=10, show=show, lambda_=(0, 5))
    spec = json.loads(shown[0]["metadata"]["epinb"]["explorer"])
    assert spec["curves"] == ["left", "range, lower", "range, upper", "gone"]
    assert spec["bands"] == [{"label": "range", "lower": 1}]
    assert spec["colours"] == [0, 0, 0, 1]
    assert shown[0]["data"]["text/plain"].endswith("70 to 110, mean 90")


def test_only_a_signed_model_may_go_negative(shown):
    explore(DRAIN, days=100, show="A", signed=True)
    explore(DRAIN, days=100, show="A")
    assert [output["data"]["text/plain"] for output in shown] == [
        "panel 1: -100 to 100, mean 0",
        "diagram",
    ]


def test_a_published_output_is_the_same_on_every_run(shown, monkeypatch):
    explore(DRAIN, days=10, sentence="{peak(B)}")
    assert shown.pop()["data"][WIDGET]["model_id"]
    monkeypatch.setenv("EPINB_STATIC", "1")
    for _ in range(2):
        explore(DRAIN, days=10, sentence="{peak(B)}")
    assert shown[0] == shown[1]
    assert set(shown[0]["data"]) == {"image/png", "text/plain"}


def test_a_stored_grid_of_the_first_version_is_left_to_its_still():
    assert markup({"metadata": {"epinb": {"explorer": '{"version": 1, "runs": []}'}}}) == ""


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lamda": (0, 1)}, "no number called lamda.*Did you mean lambda"),
        ({"lambda_": 3}, r"as \(low, high\)"),
        ({"lambda_": (3, 1)}, "lower end first"),
        ({"lambda_": (0, 1, "log")}, "log slider.*positive"),
        ({"lambda_": (0, 1, 0)}, "step of lambda"),
        ({"show": []}, "show is empty"),
        ({"show": {"x": ("A", "B", "A")}}, "two formulas"),
        ({"show": {"x": ("A", "B"), "x, lower": "A"}}, "rename one"),
        ({"show": "a"}, "Did you mean A"),
        ({"show": "daily(B -> A)"}, "The flows are: A -> B"),
        ({"show": "A(t + 1)"}, "later day"),
        ({"show": "peak(A)"}, "belong in the sentence"),
        ({"labels": {"b": "Bee"}}, "Did you mean B"),
        ({"sentence": "{A}"}, r"put it in peak\(\)"),
        ({"sentence": "{peak(A)"}, "do not pair up"),
        ({"sentence": "{peak(A):>9}"}, "needs a format"),
        ({"sentence": "{lambda > 1}"}, "two wordings"),
        ({"sentence": "{lambda >= 1: a | b}"}, "one < or >"),
        ({"sentence": "{open('x')}"}, "Cannot read"),
        ({"points": pd.Series([1], pd.to_datetime(["2020-01-01"]))}, "For dates"),
        ({"days": 10**6}, "at most"),
    ],
)
def test_a_mistake_is_named(options, message):
    with pytest.raises(InputError, match=message):
        explore(DRAIN, **options)


def test_a_model_with_no_twin_is_refused():
    with pytest.raises(InputError, match="as flows"):
        explore(Kinetics())
    with pytest.raises(InputError, match="NumPy's draws"):
        explore(Quarantine(rounding="binomial"))


def test_sliders_over_a_python_function_rerun_it_and_report_a_refusal(shown):
    def curves(a, b):
        if a == 3:
            raise InputError("Not three.")
        return pd.DataFrame({"y": [a, b]})

    labels = dict.fromkeys(["xlabel", "ylabel", "caption", "alt"], "text")
    explorer(curves, {"a": Slider("A", [1, 3], 2), "b": Slider("B", [10, 20], 10)}, **labels)
    assert shown[0]["data"]["text/plain"] == "panel 1: 2 to 10, mean 6"
    reference = "IPY_MODEL_" + shown[0]["data"][WIDGET]["model_id"]
    first, _, picture, problem = widget_serialization["from_json"](reference, None).children
    before = picture.value
    first.value = 1
    assert picture.value != before
    first.value = 3
    assert problem.value == "Not three."


def test_a_compartment_keeps_its_colour_whatever_else_is_shown(shown):
    sir = Model({"S -> I": "S * I / 99", "I -> R": "I / 4"}, {}, {"S": 98, "I": 1})
    explore(sir, days=10, show=["R", "daily(S -> I)", "I"])
    places = json.loads(shown[0]["metadata"]["epinb"]["explorer"])["colours"]
    assert [COLOURS[place] for place in places] == [GREEN, BLUE, RED]


def test_a_parameters_name_gives_no_colour(shown):
    model = Model({"I -> R": "recovery * I"}, {"recovery": 0.1}, {"I": 9})
    explore(model, show={"level": "1 / recovery"}, recovery=(0.1, 1))
    (place,) = json.loads(shown[0]["metadata"]["epinb"]["explorer"])["colours"]
    assert COLOURS[place] == BLUE


@pytest.mark.parametrize(("show", "legend"), [(["A", "A / 2"], 0), (["A", "A / 2", "A / 3"], 1)])
def test_only_a_still_of_nested_curves_has_a_legend(shown, monkeypatch, show, legend):
    figures = []
    monkeypatch.setattr(
        "epinb.plots.explorers.stills.still",
        lambda figure, *_, **__: ({}, figures.append(figure) or {}),
    )
    explore(DRAIN, days=10, show=show, lambda_=(0, 5))
    assert bool(figures[0].axes[0].get_legend()) == legend
