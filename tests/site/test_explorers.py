"""The explorers in a browser: their numbers against Python's, their controls, and their weight."""

import json
import re
from functools import cache
from pathlib import Path
from unittest.mock import patch
from urllib.parse import urlsplit
from urllib.request import url2pathname

import numpy as np
import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from epinb.models.lag_reduction import two_phases
from playwright.sync_api import expect
from scipy.integrate import odeint
from scipy.special import expit

import epinb
from epinb.models.logistic import LogisticWave
from epinb.notebooks.cells import mark, read
from epinb.papers.places import concentrated
from epinb.plots import explore
from epinb.plots.explorers.outputs import PAGE_SCRIPT, SCRIPT, STYLE, markup

CHAPTERS = {
    path.name.partition("-")[0]: path
    for path in Path(__file__).parents[2].glob("book/chapters/*.ipynb")
}
SEIR = epinb.Model(
    {"S -> E": "beta * S * I / N", "E -> I": "after(latent)", "I -> R": "gamma * I"},
    {"beta": 0.5, "latent": 5, "gamma": 0.2, "N": 1e6},
    {"S": "N - 10", "I": 10},
)
RUN = """text => {
    const [spec, settings] = JSON.parse(text);
    try {
        const { ys, sentence } = simulator(spec)(settings);
        return { ys: JSON.stringify(ys.map(y => [...y])), sentence };
    } catch (error) {
        if (error instanceof Refusal) return { refusal: error.message };
        throw error;
    }
}"""

ICONS_ARE_LOADED = """async () => [...await document.fonts.ready]
    .some(font => font.family.includes('Awesome') && font.status == 'loaded')"""
LABEL_FAULTS = Path(__file__).with_name("label_faults.js").read_text("utf-8")
# Moves each slider to an end. The next frame's callback is run at once, to spare the painting.
SLIDER_FAULTS = """explorer => {
    const labelFaults = LABEL_FAULTS;
    const curves = () => [...explorer.querySelectorAll('svg > :not(.ex-label, .ex-grid, g)')]
        .map(shape => shape.outerHTML).join();
    const reset = [...explorer.querySelectorAll('button')].find(b => b.textContent == 'Reset');
    const sliders = [...explorer.querySelectorAll('[type=range]')];
    const nextFrame = requestAnimationFrame;
    function move(slider, value) {
        let redraw;
        window.requestAnimationFrame = callback => redraw = callback;
        slider.value = value;
        slider.dispatchEvent(new Event('input'));
        window.requestAnimationFrame = nextFrame;
        redraw();
    }
    function acts(slider) {
        const before = curves();
        move(slider, slider.value == slider.max ? slider.min : slider.max);
        return curves() != before;
    }
    const faults = [];
    for (const slider of sliders) {
        reset.click();
        if (slider == sliders[0]) faults.push(...labelFaults(explorer));
        if (!acts(slider)) {
            // It may matter only once another has moved.
            for (const each of sliders) move(each, (+each.min + +each.max) / 2);
            if (!acts(slider)) faults.push(`${slider.ariaLabel} changes nothing`);
        }
        faults.push(...labelFaults(explorer).map(fault => `${slider.ariaLabel}: ${fault}`));
    }
    return faults;
}""".replace("LABEL_FAULTS", LABEL_FAULTS)


@cache
def explorers_of(chapter):
    outputs = (o for cell in read(CHAPTERS[chapter]).cells for o in cell.get("outputs", []))
    return [output for output in outputs if markup(output)]


def stored(chapter):
    """The chapter's last explorer, which has the full set of sliders."""
    return explorers_of(chapter)[-1]


def made(model, **options):
    with patch("IPython.display.display") as display:
        explore(model, **options)
    return {"metadata": display.call_args.kwargs["metadata"]}


def spec_of(output):
    return json.loads(mark(output, "explorer"))


@pytest.fixture(scope="module")
def in_browser(browser):
    """Run an explorer's model with some sliders moved, without drawing it."""
    page = browser.new_page(offline=True)
    page.add_script_tag(content=SCRIPT)

    def run(spec, **moved):
        settings = [moved.get(slider["name"], slider["start"]) for slider in spec["sliders"]]
        result = page.evaluate(RUN, json.dumps([spec, settings]))
        return result | {"ys": np.array(json.loads(result.get("ys", "[]")), dtype=float)}

    return run


def spread(spec, draws=6):
    """The start, each slider at each end, and all sliders at random together."""
    start = {slider["name"]: slider["start"] for slider in spec["sliders"]}
    notches, rng = {}, np.random.default_rng(1)
    for slider in spec["sliders"]:
        low, high, step = map(slider.get, ["low", "high", "step"])
        if step == "log":
            values = [float(f"{value:.3g}") for value in np.geomspace(low, high, 50)]
        else:
            values = (
                slider.get("choices") or np.arange(low, high + step / 2, step).round(9).tolist()
            )
        notches[slider["name"]] = values
    ends = [start | {name: values[end]} for name, values in notches.items() for end in (0, -1)]
    at_random = [{n: v[rng.integers(len(v))] for n, v in notches.items()} for _ in range(draws)]
    return [start, *ends, *at_random]


# What each chapter's curves should be, by code that shares no formula with its explorer.
def stays(t, R0, T, first):
    def slope(_, y, lagged):
        caught = R0 / T * y[0] * y[1]
        return [-caught, caught - y[1] / T, R0 / T * (1 - y[2]) * (y[2] - lagged[0, 2])]

    run = epinb.solve_dde(slope, (0, t[-1]), [1, 0, 0], [T], [1 - first, first, first], atol=1e-14)
    return 100 * run(t)[:, 1], 100 * (run(t)[:, 2] - run(t - T)[:, 2])


def shower(t, k, tau, start):
    if not tau:
        return [start * np.exp(-k * t)]
    return epinb.solve_dde(lambda _, y, lagged: -k * lagged[0], (0, t[-1]), start, [tau])(t).T


def lag(t, tau, early, late, day, source, recovery, death):
    rates = {"recovery_rate": recovery, "death_rate": death, "source": source}
    model = epinb.LagModel((early, late), day, incubation_days=tau, **rates)
    level = source / (recovery + death)
    reduced = two_phases(t, model.reduced(early), model.reduced(late), day, level)
    return reduced, model.simulate(int(t[-1]), rows_per_day=round(1 / t[1]))["infected"]


def kinetics(t, begin, span, A, n0, n1, tau, p0, p1, recovery, death):
    course = {"incubation_days": tau, "recovery_days": recovery, "death_rate": death}
    model = epinb.Kinetics((n0, n1), (p0, p1), (begin, begin + span), A, **course)
    run = model.simulate(int(t[-1]), rows_per_day=round(1 / t[1]))
    return run["infected"], np.full(len(t), A / model.removal_rate)


def town(alpha, millionths, m, latent, immune, eta, rho, mu):
    stays = {"latent_days": latent, "immune_days": immune}
    rates = {"isolation_rate": eta, "visit_rate": rho, "leave_rate": mu}
    return epinb.PlacesSEIRS(
        concentrated(alpha, m), contact_rate=millionths / 1e6, **stays, **rates
    )


def places(t, **setting):
    return town(**setting).simulate(int(t[-1]))[["exposed", "infectious"]].to_numpy().T


def wave(t, **setting):
    return [LogisticWave(**setting).simulate(int(t[-1]))["new_cases"]]


def forecast(t, peak_in, phi, sigma):
    def week(day):
        past_peak = day - 42 - peak_in
        return 1e4 * (expit(0.1 * (past_peak + 3.5)) - expit(0.1 * (past_peak - 3.5)))

    ahead = np.maximum(t - 42, 0) / 7
    damped = phi * (1 - phi**ahead) / (1 - phi)
    median = week(np.minimum(t, 42)) * (week(42) / week(35)) ** damped
    spread = np.exp(1.96 * sigma * ahead)
    return median, median / spread, median * spread, week(t)


def solved(slope, start, t):
    return odeint(slope, start, t, rtol=1e-10, atol=1e-10).T


def measles(t, swing, births):
    def slope(logarithms, day):
        susceptible, infected = np.exp(logarithms)
        contacts = 17 / 13 * (1 + swing * np.cos(2 * np.pi * day / 365))
        renewal = births / 1000 / 365 * (1 / susceptible - 1)
        return [renewal - contacts * infected, contacts * susceptible - 1 / 13]

    return 3e6 * np.exp(solved(slope, np.log([1 / 16, 1 / 1000]), 365 * t)[1:])


def island(t, immune, protection, r0):
    def slope(counts, _):
        susceptible, exposed, infectious, *protected, _ = counts
        caught, onsets = r0 / 2 * susceptible * infectious / 284, exposed / 1.3
        passing = [infectious / 2, *(4 * stage / protection for stage in protected)]
        returning = (1 - immune) * passing[-1]
        return [
            returning - caught,
            caught - onsets,
            onsets - passing[0],
            *-np.diff(passing),
            onsets,
        ]

    total = solved(slope, [279, 0, 2, 3, 0, 0, 0, 0], t)[-1]
    return [np.where(t < 1, np.nan, total - np.interp(t - 1, t, total))]


def busy_fifth(t, times, vaccinated):
    activity, sizes = np.array([times, 1]), np.array([20_000, 80_000])
    transmission = 2 / 5 * np.outer(activity, activity) / (sizes @ activity**2)

    def slope(counts, _):
        caught = counts[:2] * (transmission @ counts[2:])
        return [*-caught, *(caught - counts[2:] / 5)]

    return solved(slope, [20_000 * (1 - vaccinated), 79_950, 0, 50], t)[2:]


REFERENCES = {"a": stays, "b": shower, "1": lag, "2": kinetics, "4": places, "5": wave}
REFERENCES |= {"6": forecast, "10": measles, "11": island, "12": busy_fifth}


def gap(found, wanted):
    """The worst difference in any curve, as a share of that curve's largest value."""
    found = found[:, :: (found.shape[1] - 1) // (len(wanted[0]) - 1)]
    assert np.array_equal(np.isnan(found), np.isnan(wanted))
    sizes = np.nanmax(np.abs(wanted), axis=1)
    return (np.nanmax(np.abs(found - wanted), axis=1) / np.where(sizes, sizes, 1)).max()


@pytest.mark.parametrize("chapter", REFERENCES)
def test_a_chapters_curves_are_pythons(in_browser, chapter):
    spec = spec_of(stored(chapter))
    t = np.arange(spec["days"] * spec["rows_per_day"] + 1) / spec["rows_per_day"]
    for setting in spread(spec):
        found, wanted = in_browser(spec, **setting), np.array(REFERENCES[chapter](t, **setting))
        if "refusal" in found:
            # Only where condition (5), which the flows leave out, holds the infected at zero.
            assert (chapter, wanted[0].min()) == ("2", pytest.approx(0, abs=1e-6)), setting
        else:
            assert gap(found["ys"], wanted) < 1e-3, setting


@pytest.mark.parametrize("chapter", sorted(CHAPTERS))
def test_every_explorer_starts_on_the_curves_that_python_drew(in_browser, chapter):
    assert explorers_of(chapter)
    for output in explorers_of(chapter):
        spec = spec_of(output)
        drawn = re.findall(r"(\S+) to (\S+), mean ([^;\s]+)", output.data["text/plain"])
        curves = [y for y in in_browser(spec)["ys"] if np.nan_to_num(y).any()]
        faded = sum("fade" in spec and y.min() < 0 for y in curves)
        assert len(curves) + len(spec["points"]) + len(spec.get("bands", [])) + faded == len(drawn)
        for y, summary in zip(curves, drawn, strict=False):
            y = y[y > 0] if spec["log"] else y[np.isfinite(y)]
            # The still's summary has three digits.
            wanted = pytest.approx(list(map(float, summary)), abs=0.006 * abs(y).max())
            assert [y.min(), y.max(), y.mean()] == wanted


def test_the_quarantine_twin_is_exact(in_browser):
    spec = spec_of(stored("3"))
    borders = [{"exit_days": days} for days in (58, 60, 61, 115, 116)]
    for setting in [*spread(spec, draws=30), *borders]:
        found, model = in_browser(spec, **setting), epinb.Quarantine(**setting)
        wanted, summary = model.simulate(spec["days"])["new_cases"], model.summary()
        np.testing.assert_allclose(found["ys"][0], wanted, rtol=1e-9 * (model.rounding == "none"))
        assert (
            f": {summary.waves}. At its end the epidemic is {summary.outcome}." in found["sentence"]
        )


@pytest.mark.parametrize(
    ("model", "slider"),
    [
        (epinb.Quarantine(61, extra_first_day=True), {"exit_days": (0, 99)}),
        (LogisticWave(changes=[(40, 1.06), (70, 1.045)]), {"initial": (1, 9)}),
    ],
)
def test_a_twin_has_every_column_and_option(in_browser, model, slider):
    wanted = model.simulate(300).astype(float)
    found = in_browser(spec_of(made(model, days=300, show=list(wanted), **slider)))
    np.testing.assert_allclose(found["ys"].T, wanted, rtol=1e-9, atol=1e-9)


def test_the_chapters_sentences_are_true(in_browser):
    spec = spec_of(stored("1"))
    for setting in spread(spec, draws=20):
        rates = {"recovery_rate": setting["recovery"], "death_rate": setting["death"]}
        model = epinb.LagModel(incubation_days=setting["tau"], **rates)
        roots = model.root(setting["late"]), model.reduced(setting["late"]).root
        fates = ["settles down" if root.real < 0 else "does not settle" for root in roots]
        said = in_browser(spec, **setting)["sentence"]
        assert "system {}, and its reduction {}.".format(*fates) in said
    spec = spec_of(stored("4"))
    for setting in spread(spec)[-3:]:
        model, said = town(**setting), in_browser(spec, **setting)["sentence"]
        assert f"is {model.spread_coefficient():.3f}, " in said
        assert f"number {model.reproduction_number():.2f}. " in said


def test_a_model_with_every_feature_is_pythons(in_browser):
    model = epinb.Model(
        {
            "S -> E": "ramp(20, 20 + span, beta, beta / 2) * (1 + sin(t) / 3) * S * I / 1000",
            "E -> I": "after(latent)",
            "E -> ": "0.02 * (1 + cos(t / 9)) * E",
            "I -> R": "after(6)",
            "R -> S": "min(R / 30, 5 + log(1 + sqrt(R)))",
            " -> I": "exp(-t / 50) * abs(R(t - lag) - R) / 100 + max(0, 1 - (t - 60)^2)",
        },
        {"beta": 0.6, "latent": 3, "span": 10, "lag": 4},
        {"S": 990, "I": 10},
        {"R": "5 + sin(t)"},
    )
    ranges = {"beta": (0.1, 1), "latent": (0, 9, 0.1), "span": (0, 30), "lag": (0, 10)}
    spec = spec_of(made(model, days=100, show=[*model.compartments, "daily(S -> E)"], **ranges))
    for setting in spread(spec):
        run, found = model.simulate(100, **setting), in_browser(spec, **setting)["ys"]
        wanted = run[list(model.compartments)].assign(new=run["S -> E"].diff())
        assert gap(np.nan_to_num(found), wanted.fillna(0).to_numpy().T) < 1e-3, setting


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"a": -1}, "The flow “A -> B” turns negative"),
        ({"a": 11}, "A falls below zero by day 10"),
        ({"b": 1}, "a rate has no value, or grows without limit"),
        ({"lag": -1}, "comes to −1: make it zero or more"),
        ({"lag": 1e-7}, "too many steps"),
    ],
)
def test_the_browser_refuses_what_python_does(in_browser, setting, message):
    flows = {"A -> B": "a", " -> B": "b * B^2 + A(t - lag) / 1000"}
    model = epinb.Model(flows, {"a": 1, "b": 0, "lag": 1}, {"A": 100})
    spec = spec_of(made(model, days=10, a=(0, 1), b=(0, 1), lag=(0, 1)))
    assert message in in_browser(spec, **setting)["refusal"]
    with pytest.raises(epinb.EpinbError):
        model.simulate(10, **setting)


def test_a_peak_between_two_rows_is_found(in_browser):
    model = epinb.Model({" -> A": "k"}, {"k": 1})
    sentence = "{peak(1000 - 1000 * (A - 3.35)^2):.1f} on day {peak_day(-(A - 3.35)^2):.2f}"
    spec = spec_of(made(model, days=2000, k=(0, 2), sentence=sentence))
    assert in_browser(spec)["sentence"] == "1,000.0 on day 3.35"


def test_no_second_wave_grows_from_the_solvers_error(in_browser):
    flows = {"S -> I": "S * I / 1000", "I -> R": "after(5)", "R -> S": "after(immune)"}
    model = epinb.Model(flows, {"immune": 10}, {"S": 999, "I": 1})
    spec = spec_of(made(model, days=300, immune=(10, 200)))
    assert gap(in_browser(spec)["ys"], model.simulate(300).to_numpy().T[:3]) < 1e-3
    assert "too far below one person" in in_browser(spec, immune=200)["refusal"]


@pytest.fixture
def page(warm_page):
    """A new tab for each test would take longer than most of them do."""
    warm_page.set_viewport_size({"width": 1280, "height": 900})
    warm_page.emulate_media(reduced_motion="reduce")
    yield warm_page
    warm_page.unroute_all()


@pytest.fixture
def open_with(page, tmp_path):
    """Open a file with these explorers and nothing else."""

    def load(*outputs):
        head = '<!doctype html><meta charset="utf-8">'
        body = (
            f"<style>{STYLE}</style>{''.join(map(markup, outputs))}<script>{PAGE_SCRIPT}</script>"
        )
        (tmp_path / "page.html").write_text(head + body, "utf-8")
        page.goto((tmp_path / "page.html").as_uri())
        return page.locator(".explorer").all()

    return load


@pytest.fixture(scope="module")
def seir():
    sentence = (
        "R0 is {beta / gamma:.1f}: it {beta > gamma: peaks on day {peak_day(I):.0f} | fades}."
    )
    return made(SEIR, beta=(0.1, 1), latent=(1, 14), show=["E", "I"], sentence=sentence)


def click(explorer, name):
    explorer.get_by_role("button", name=name, exact=True).click()


def test_the_controls_and_the_address_of_two_explorers(page, open_with, seir):
    first, second = open_with(seir, seir)
    day = SEIR.simulate(200, rows_per_day=10)["I"].idxmax()
    start = f"R0 is 2.5: it peaks on day {day:.0f}."
    expect(first.locator(".ex-sentence")).to_have_text(start)
    click(first, "Pin to compare")
    first.get_by_role("slider", name="beta").press("Home")
    expect(first.get_by_role("spinbutton", name="beta")).to_have_value("0.1")
    expect(first.locator(".ex-sentence")).to_have_text("R0 is 0.5: it fades.")
    second.get_by_role("spinbutton", name="latent").fill("2.25")
    click(second, "Log scale")
    click(second, "E")
    page.wait_for_url(lambda url: "e1.beta" in url and "e2-hide" in url)
    query = set(urlsplit(page.url).query.split("&"))
    assert query == {"e1.beta=0.1", "e1-pin=1", "e2.latent=2.25", "e2-log=1", "e2-hide=0"}

    page.reload()
    expect(first.locator(".ex-note")).to_have_text("Dashed: beta = 0.5.")
    expect(first.locator(".ex-pinned")).to_have_count(2)
    expect(second.locator(".ex-curve")).to_have_count(1)
    expect(second.get_by_role("button", name="Log scale")).to_have_attribute("aria-pressed", "true")
    with page.expect_download() as download:
        click(first, "Download CSV")
    table = pd.read_csv(download.value.path(), index_col=["run", "Day"])
    for name, beta in {"current": 0.1, "pinned": 0.5}.items():
        assert set(table.loc[name, "beta"]) == {beta}
        np.testing.assert_allclose(table.loc[name, "I"], SEIR.simulate(beta=beta)["I"], atol=0.1)

    click(first, "Reset")
    expect(first.locator(".ex-sentence")).to_have_text(start)
    page.wait_for_url(lambda url: "e1" not in urlsplit(url).query and "e2.latent" in url)


def test_each_curve_is_named_clear_of_the_curves(open_with, seir):
    (explorer,) = open_with(seir)
    expect(explorer.locator(".ex-label")).to_have_text(["E", "I"])
    assert explorer.evaluate(LABEL_FAULTS) == []

    move = """(label, [target, rise]) => {
        const shape = label.parentNode.querySelector(target);
        const { x, y } = shape.getPointAtLength?.(shape.getTotalLength() - 40) ?? shape.getBBox();
        label.setAttribute('x', x);
        label.setAttribute('y', y - rise);
    }"""
    label = explorer.locator(".ex-label").last
    controls = {
        "I is on a curve": (".ex-curve", -4),
        "I could name E": (".ex-curve", 10),
        "E touches I": (".ex-label", -10),
    }
    for fault, place in controls.items():
        label.evaluate(move, place)
        assert fault in explorer.evaluate(LABEL_FAULTS)
    label.evaluate("label => label.remove()")
    assert explorer.evaluate(LABEL_FAULTS) == ["I has no label"]


def test_curves_that_coincide_get_a_key_and_a_band_one_name(open_with):
    model = epinb.Model({"A -> B": "k"}, {"k": 2}, {"A": 10})
    show = {"one": "A", "range": ("A - t", "A + t"), "same": "A"}
    (explorer,) = open_with(made(model, days=10, show=show, k=(0, 2), signed="fade"))
    expect(explorer.locator(".ex-key")).to_have_text(["one", "same"])
    expect(explorer.locator(".ex-label:not(.ex-key)")).to_have_text(["range"])
    expect(explorer.locator(".ex-faded")).to_have_count(2)
    assert explorer.evaluate(LABEL_FAULTS) == []
    click(explorer, "range")
    expect(explorer.locator(".ex-band, .ex-edge")).to_have_count(0)
    explorer.get_by_role("slider").press("Home")
    expect(explorer.locator(".ex-faded")).to_have_count(0)


def test_values_are_read_by_key_and_a_refusal_passes(open_with, seir):
    (explorer,) = open_with(seir)
    explorer.get_by_role("img").press("End")
    explorer.get_by_role("img").press("Shift+ArrowLeft")
    wanted = SEIR.simulate(200)["I"][190]
    expect(explorer.get_by_role("status")).to_contain_text("Day: 190")
    expect(explorer.get_by_role("status")).to_contain_text(f"I {wanted:,.0f}")

    explorer.get_by_role("spinbutton", name="latent").fill("-2")
    expect(explorer.get_by_role("alert")).to_contain_text("the stay comes to −2")
    expect(explorer.locator(".ex-curve")).to_have_count(0)
    explorer.get_by_role("slider", name="latent").press("End")
    expect(explorer.get_by_role("alert")).to_be_empty()
    expect(explorer.locator(".ex-curve")).to_have_count(2)


def test_a_finger_moves_a_slider_and_reads_the_plot(page, open_with, seir):
    page.set_viewport_size({"width": 390, "height": 800})
    (explorer,) = open_with(seir)
    device = page.context.new_cdp_session(page)

    def touch(target, *shares):
        box = target.bounding_box()
        for i, share in enumerate(shares):
            point = {"x": box["x"] + share * box["width"], "y": box["y"] + box["height"] / 2}
            event = {"type": "touchMove" if i else "touchStart", "touchPoints": [point]}
            device.send("Input.dispatchTouchEvent", event)
        device.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    touch(explorer.get_by_role("slider", name="beta"), 0.45, 0.7, 0.99)
    expect(explorer.get_by_role("spinbutton", name="beta")).to_have_value("1")
    touch(explorer.get_by_role("img"), 0.5, 0.7, 0.99)
    expect(explorer.get_by_role("status")).to_contain_text("Day: 200")


def test_a_students_words_stay_text(page, open_with):
    words = '="</script><b id=bold>$x^$ & `a`'
    model = epinb.Model({f"Math -> out: {words}": "p * Math"}, {"p": 0.1}, {"Math": 9})
    texts = dict.fromkeys(["sentence", "xlabel", "ylabel", "alt"], words)
    labels, points = {"p": words, "Math": words}, pd.Series([1], name=words)
    (explorer,) = open_with(made(model, p=(0, 1), labels=labels, points=points, **texts))
    click(explorer, "Pin to compare")
    explorer.get_by_role("slider").press("End")
    explorer.get_by_role("img").press("Home")
    expect(explorer.locator(".ex-note")).to_contain_text(words)
    expect(explorer.locator(".ex-sentence")).to_have_text(words)
    expect(page.locator("#bold")).to_have_count(0)
    with page.expect_download() as download:
        click(explorer, "Download CSV")
    assert pd.read_csv(download.value.path()).columns[1] == f"'{words}"


# Plays the front page's script on a clock of its own, for 5 seconds at 10 frames a second.
PLAY = """([script, interruption]) => {
    const [box, sentence] = ['[type=number]', '.ex-sentence'].map(s => document.querySelector(s));
    let due = [];
    window.requestAnimationFrame = callback => due.push(callback);
    eval(script);
    return Array.from({ length: 50 }, (_, frame) => {
        if (frame == 10 && interruption) document.body.dispatchEvent(new Event(interruption));
        due.splice(0).forEach(callback => callback(100 * frame));
        return [box.valueAsNumber, sentence.textContent, sentence.ariaLive];
    });
}"""


def test_the_front_pages_model_moves_once_in_silence(page, open_with, seir):
    script = (Path(epinb.__file__).parent / "publishing/assets/motion.js").read_text("utf-8")

    def moving_frames(interruption="", query="", motion="no-preference"):
        page.emulate_media(reduced_motion=motion)
        open_with(seir)
        page.evaluate("query => history.replaceState(null, '', query)", query)
        first, *frames, last = page.evaluate(PLAY, [script, interruption])
        assert last == [0.5, first[1], "polite"]
        assert all(live == "off" for _, sentence, live in frames if sentence != first[1])
        return sum(value != 0.5 for value, *_ in frames)

    assert moving_frames() > 30
    assert 0 < moving_frames("keydown") < 10
    assert moving_frames(query="?e1-log=1") == 0
    assert moving_frames(motion="reduce") == 0


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_axe_finds_nothing_serious(page, open_with, seir, theme):
    first, _ = open_with(seir, stored("3"))
    page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)
    click(first, "Pin to compare")
    click(first, "E")
    first.get_by_role("spinbutton", name="beta").fill("-1")
    expect(first.get_by_role("alert")).to_contain_text("refuses")
    found = Axe().run(page, ".explorer").response["violations"]
    assert [each["id"] for each in found if each["impact"] in ("serious", "critical")] == []


PAGES = ["index", *sorted(f"chapters/{path.stem}" for path in CHAPTERS.values())]


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_light_and_its_sliders_work_from_a_file(page, site_folder, name):
    loaded = set()
    page.on("request", lambda request: loaded.add((request.url, request.resource_type)))
    # A route also turns the cache off, so every file is counted.
    page.route("**/mathjax/**", lambda route: route.abort())
    page.goto((site_folder / f"{name}.html").as_uri())
    counted = {url for url, kind in loaded if kind != "image" and "/mathjax/" not in url}
    files = {Path(url2pathname(urlsplit(url).path)) for url in counted}
    assert {".html", ".js", ".css", ".woff2"} <= {file.suffix for file in files}
    assert sum(file.stat().st_size for file in files) <= 2_000_000
    assert page.evaluate(ICONS_ARE_LOADED)
    assert any(file.name == "motion.js" for file in files) == (name == "index")

    explorers = page.locator(".explorer").all()
    assert explorers[0].bounding_box()["y"] < 800, "The model must start on the first screen."
    for explorer in explorers:
        expect(explorer.get_by_role("alert")).to_be_empty()
        assert explorer.evaluate(SLIDER_FAULTS) == []
    # The words on a phone.
    page.set_viewport_size({"width": 390, "height": 800})
    assert [explorer.evaluate(SLIDER_FAULTS) for explorer in explorers] == [[]] * len(explorers)
