"""Chapter 12's own cells, against other programs' results and against what its prose says."""

import numpy as np
import pytest

import epinb

pytestmark = [pytest.mark.data, pytest.mark.slow]


@pytest.fixture(scope="module")
def chapter(cells_in_view):
    return cells_in_view("12-who-infects-whom", last="control")


def test_the_counts_give_the_matrix_in_socialmixrs_manual(chapter, monkeypatch):
    # Its example has no weights, and keeps the diaries that have no date.
    undated = chapter["participants"].assign(dayofweek=1)
    monkeypatch.setitem(chapter, "participants", undated)
    group, _, counts = chapter["diaries_of"]("United Kingdom", ages=[0, 1, 5, 15])
    assert np.bincount(group)[:3].tolist() == [15, 80, 204]
    assert counts[group == 1].mean(axis=0) == pytest.approx([0.1125, 1.9375, 1.4625, 5.45])
    assert counts[group == 2, 2].mean() == pytest.approx(7.946078)


def test_the_weights_add_up_to_the_population(chapter):
    one_each = np.ones((len(chapter["group"]), 1))
    total = chapter["meetings"](chapter["group"], chapter["weekend"], one_each)
    assert total.ravel() == pytest.approx(chapter["people"])


def test_r0_and_the_attack_rates_agree_with_a_model(chapter):
    contacts, people = chapter["contacts"], 1e6 * chapter["people"]
    flows, start = {}, {}
    for i, row in enumerate(contacts):
        met = " + ".join(f"{rate / people[j]:.12e} * I{j}" for j, rate in enumerate(row))
        flows |= {f"S{i} -> I{i}": f"p_t * ({met}) * S{i}", f"I{i} -> R{i}": f"I{i}"}
        start |= {f"S{i}": people[i] - 1, f"I{i}": 1}
    model = epinb.Model(flows, {"p_t": chapter["P_T"]}, start)
    assert model.r0([f"I{i}" for i in range(8)]) == pytest.approx(chapter["r0"], rel=1e-5)
    end = model.simulate(120).iloc[-1]
    assert end[[f"R{i}" for i in range(8)]].to_numpy() / people == pytest.approx(
        chapter["attack"], rel=1e-4
    )


def test_what_the_prose_says_of_the_matrix(chapter):
    contacts, attack = chapter["contacts"], chapter["attack"]
    assert contacts.argmax(axis=1)[:6].tolist() == list(range(6))
    assert contacts.sum(axis=1).max() < 3 * contacts.sum(axis=1).min()
    assert attack[1] > 2 * attack[7]
    assert np.diff(chapter["attack_ends"], axis=0).argmax() == 7


def test_britains_best_groups_survive_the_bootstrap(chapter):
    best = [np.argmax(chapter["prevented"](c, 1.5), axis=1) for c in chapter["replicas"][:60]]
    assert (np.array(best) == [1, 7]).mean(axis=0).min() >= 0.9


def test_the_best_doses_prevent_most_of_a_weak_epidemic(chapter):
    best = [chapter["prevented"](matrix, 1.2)[0].max() for matrix in chapter["matrices"].values()]
    assert [min(best), max(best)] == pytest.approx([0.6, 1], abs=0.02)


def test_the_offspring_give_the_reference_values(chapter):
    assert chapter["offspring"].mean() == pytest.approx(0.605, abs=5e-4)
    assert chapter["k"] == pytest.approx(0.020, abs=5e-4)


def test_links_lost_at_random_leave_k_as_it_is(chapter):
    random = np.random.RandomState(0)
    whole = random.poisson(random.gamma(0.2, 2 / 0.2, 20_000))
    for offspring in (whole, random.binomial(whole, 0.4)):
        assert chapter["fit_dispersion"](offspring)[0] == pytest.approx(0.2, rel=0.06)


def test_extinction_matches_the_closed_form_and_the_prose(chapter):
    sizes, negative_binomial = chapter["SIZES"], chapter["negative_binomial"]
    assert chapter["extinction"](negative_binomial(2.5, 1).pmf(sizes)) == pytest.approx(1 / 2.5)
    assert f"{negative_binomial(2, 0.1).sf(10):.0%}" == "6%"
    assert f"{(2 + len(chapter['orphans']) + 186 - 162) / 65:.1f}" == "1.4"
