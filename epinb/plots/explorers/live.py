"""`explore`: sliders whose model runs in the browser."""

import json
import math
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import cycle
from typing import Any, Literal
from unicodedata import normalize

import numpy as np
import pandas as pd

from epinb.errors import InputError
from epinb.models.builder.formulas import hint
from epinb.models.builder.model import Model
from epinb.plots.colours import COLOURS, INK, colour_of
from epinb.plots.explorers import outputs
from epinb.plots.explorers.engines import Engine, engine_for
from epinb.plots.explorers.readouts import Readouts
from epinb.plots.explorers.stills import still_of
from epinb.plots.figures import show_caption
from epinb.validation import finite, one_of, positive, whole

_MOST_DAYS = 36_525
_ROWS_PER_DAY = (1, 2, 5, 10, 20)
_SMOOTH_ROWS = 1500


def explore(
    model: object,
    /,
    *,
    days: int = 200,
    show: str | Sequence[str] | Mapping[str, str | tuple[str, str]] | None = None,
    labels: Mapping[str, str] | None = None,
    sentence: str = "",
    points: pd.Series | pd.DataFrame | None = None,
    log: bool = False,
    signed: bool | Literal["fade"] = False,
    xlabel: str = "Day",
    ylabel: str = "People",
    caption: str = "",
    alt: str = "",
    **ranges: Sequence[Any],
) -> None:
    """Display a plot of `model` that follows its sliders, as in ``explore(sir, beta=(0.1, 1))``.

    Parameters
    ----------
    model
        A `Model`, a `Quarantine` or a `LogisticWave`. Its own values are where the sliders start.
    days
        The last day.
    show
        The curves: a list of formulas such as ``"I"`` or ``"daily(S -> I)"``, or a dictionary from
        label to formula. There, a pair ``(lower, upper)`` is a shaded band. By default, every
        compartment.
    labels
        Plain words, with the unit, for the names of parameters and compartments.
    sentence
        Shown under the plot, with each field worked out: ``"The peak is {peak(I):,.0f} people."``
    points
        Fixed values to draw as dots, indexed by day.
    log
        Start on a logarithmic scale.
    signed
        Let counts and flows go below zero, for equations that do not count people. With
        ``"fade"``, for those that do, a curve is faded from its first negative value.
    xlabel, ylabel
        The axis's label.
    caption
        A caption, in Markdown.
    alt
        A description for readers who cannot see the plot.
    **ranges
        For each slider ``(low, high)``, ``(low, high, step)`` or ``(low, high, "log")``.

    Raises
    ------
    InputError
        If a slider, curve or field names nothing in the model, or a range is empty.

    Examples
    --------
    >>> from epinb import Model
    >>> recovery = Model({"I -> R": "I / stay"}, {"stay": 5}, {"I": 100})
    >>> explore(recovery, days=30, stay=(1, 14))  # doctest: +ELLIPSIS
    {'image/png': ...}
    """
    from IPython.display import display

    engine = engine_for(model, bool(signed))
    labels = dict(labels or {})
    if (days := whole("days", days, least=1)) > _MOST_DAYS:
        raise InputError(f"An explorer can show at most {_MOST_DAYS:,} days: ask for fewer.")
    if not isinstance(show, Mapping):
        chosen = [show] if isinstance(show, str) else engine.usual_curves if show is None else show
        show = {labels.get(curve, curve): curve for curve in chosen}
    if not show:
        raise InputError('show is empty: name a curve, as in show=["I"].')
    curves, bands = _curves_and_bands(show)
    known = [*engine.values, *engine.description["columns"], *curves.values()]
    for name in labels.keys() - known:
        raise InputError(f"labels names {name}, which the model lacks.{hint(name, known)}")
    readouts = Readouts(engine, curves.values(), sentence)
    smooth = engine.description["kind"] == "flows"
    enough = (n for n in _ROWS_PER_DAY if n * days >= _SMOOTH_ROWS)
    rows_per_day = next(enough, _ROWS_PER_DAY[-1]) if smooth else 1
    spec: dict[str, Any] = readouts.description() | {
        "version": outputs.VERSION,
        "model": engine.description,
        "names": list(engine.values),
        "values": list(engine.values.values()),
        "sliders": [_slider(engine, labels, *each) for each in ranges.items()],
        "curves": [str(label) for label in curves],
        "colours": _colours(show, engine.values),
        "points": _points(points, days),
        "days": days,
        "rows_per_day": rows_per_day,
        "log": bool(log),
        "signed": bool(signed),
        "xlabel": xlabel,
        "ylabel": ylabel,
        "alt": alt or f"A plot of {', '.join(map(str, show))} over {days:,} days.",
    }
    if signed == "fade":
        spec["fade"] = True
    if bands:
        spec["bands"] = bands
    if isinstance(model, Model):
        used = model.structure.used | readouts.used
        for name in (each["name"] for each in spec["sliders"] if each["name"] not in used):
            warnings.warn(f"No formula uses {name}, so its slider changes nothing.", stacklevel=2)
    data, metadata = still_of(spec, readouts)
    stored = json.dumps(spec, separators=(",", ":"), default=lambda number: number.item())
    metadata["epinb"] = {"explorer": stored}
    if outputs.has_widgets():
        view, for_colab = _widget()(spec=stored)._repr_mimebundle_()
        data[outputs.WIDGET] = view[outputs.WIDGET]
        metadata |= for_colab
    display(data, metadata=metadata, raw=True)
    if caption:
        show_caption(caption)


def _curves_and_bands(show: Mapping[str, Any]) -> tuple[dict[str, str], list[dict[str, Any]]]:
    """A band is two curves in a row, the lower first."""
    curves = {}
    bands = []
    for label, formula in show.items():
        if not isinstance(formula, tuple | list):
            curves[label] = formula
            continue
        edges = [f"{label}, lower", f"{label}, upper"]
        if len(formula) != len(edges):
            raise InputError(f"Give the band {label!r} as two formulas: (lower, upper).")
        for edge in show.keys() & edges:
            raise InputError(f"{edge!r} is also an edge of the band {label!r}: rename one.")
        bands.append({"label": str(label), "lower": len(curves)})
        curves |= dict(zip(edges, formula, strict=True))
    return curves, bands


def _slider(engine: Engine, labels: dict[str, str], keyword: str, given: Any) -> dict[str, Any]:
    names = [name for name, value in engine.values.items() if not isinstance(value, tuple)]
    # Python folds look-alike letters in a keyword, and `lambda` must be written `lambda_`.
    spellings = {s: n for n in names for s in (f"{n}_", normalize("NFKC", n))}
    if (name := keyword if keyword in names else spellings.get(keyword)) is None:
        raise InputError(
            f"The model has no number called {keyword} to slide.{hint(keyword, names)} "
            f"It has: {', '.join(names)}."
        )
    start = engine.values[name]
    slider = {"name": name, "label": str(labels.get(name, name)), "start": start}
    if isinstance(start, str):  # Only a quarantine's rounding is a word.
        words = [one_of(name, word, ["nearest", "down", "none"]) for word in [*given, start]]
        return slider | {"choices": list(dict.fromkeys(words))}
    if not isinstance(given, tuple | list) or len(given) not in (2, 3):
        raise InputError(f"Give {name} as (low, high) or (low, high, step), not {given!r:.40}.")
    low, high = (finite(f"Each end of {name}", end) for end in given[:2])
    if low >= high:
        raise InputError(f"The range of {name} is empty: put the lower end first.")
    step = given[2] if len(given) == 3 else 10.0 ** math.floor(math.log10((high - low) / 50))
    if step == "log":
        positive(f"On a log slider, the lower end of {name}", low)
    else:
        step = positive(f"The step of {name}", step)
        if len(given) == 2 and name in ("population", "infectious_days", "initial_cases"):
            step = max(step, 1) if engine.facts else step
    return slider | {"start": float(start), "low": low, "high": high, "step": step}


def _colours(show: Mapping[str, Any], parameters: Iterable[str]) -> list[int]:
    """Each curve's place in `COLOURS`: its compartment's if that is free, or the next unused.

    A band's edges take the colour of the curve before it.
    """
    palette = [*COLOURS[:-1], INK]
    chosen: dict[str, int] = {}
    for label, formula in show.items():
        own = colour_of(str(label), "")
        # A parameter called `recovery` does not make a curve the recovered.
        constant = set(re.findall(r"[^\W\d]\w*", str(formula))) <= set(parameters)
        if not own and not constant and "->" not in str(formula):
            own = colour_of(str(formula), "")
        if own and palette.index(own) not in chosen.values():
            chosen[label] = palette.index(own)
    spare = cycle(sorted(range(len(palette)), key=lambda place: place in chosen.values()))
    places: list[int] = []
    for label, formula in show.items():
        is_band = isinstance(formula, tuple | list)
        if is_band and places:
            place = places[-1]
        else:
            place = chosen[label] if label in chosen else next(spare)
        places += [place, place] if is_band else [place]
    return places


def _points(points: pd.Series | pd.DataFrame | None, days: int) -> list[dict[str, Any]]:
    if isinstance(points, pd.Series):
        points = points.to_frame("observed" if points.name is None else points.name)
    if points is None:
        return []
    if not isinstance(points, pd.DataFrame) or not all(
        map(pd.api.types.is_numeric_dtype, [points.index, *points.dtypes])
    ):
        raise InputError(
            "points must be a Series or DataFrame of numbers, indexed by the model's day. For "
            "dates, set points.index = (points.index - first_date).days."
        )
    within = points[(points.index >= 0) & (points.index <= days)].astype(float)
    kept = [(name, column[np.isfinite(column)]) for name, column in within.items()]
    return [{"label": str(name), "x": list(y.index), "y": list(y)} for name, y in kept]


@cache
def _widget() -> Any:
    from anywidget import AnyWidget
    from traitlets import Unicode

    class Explorer(AnyWidget):
        _esm = outputs.SCRIPT + "export default { render };"
        _css = outputs.STYLE
        spec = Unicode().tag(sync=True)

    return Explorer
