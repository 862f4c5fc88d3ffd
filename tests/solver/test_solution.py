import pickle

import numpy as np
import pytest

from epinb import InputError, solve_dde
from epinb.errors import SolverError


def history(t):
    return [t, 7]


@pytest.fixture(scope="module")
def solution():
    return solve_dde(lambda t, y, lagged: [1, -1], (0, 3), history, lags=[2], y0=[10, 20])


def test_shapes(solution):
    assert solution(1).shape == (2,)
    assert solution([1]).shape == (1, 2)
    assert solution(range(4)).shape == (4, 2)
    assert solution([]).shape == (0, 2)
    assert solution(np.ones((4, 3))).shape == (4, 3, 2)
    assert solution.y.shape == (len(solution.t), 2)


def test_one_function_covers_history_jump_and_solution_in_any_order(solution):
    expected = [[13, 17], [-2, 7], [10, 20], [-1e-9, 7], [11.5, 18.5]]
    assert solution([3, -2, 0, -1e-9, 1.5]) == pytest.approx(np.array(expected))


def test_the_mesh_covers_the_span(solution):
    assert (solution.t[0], solution.t[-1]) == (0, 3)
    assert (np.diff(solution.t) > 0).all()


@pytest.mark.parametrize("t", [3.001, -2.001, [1, 4], np.nan])
def test_no_extrapolation(solution, t):
    with pytest.raises(InputError, match=r"outside the solution, which runs from -2 .* to 3"):
        solution(t)


def test_round_off_past_the_end_is_let_in(solution):
    assert solution(np.nextafter(3, 4)) == pytest.approx([13, 17])


@pytest.mark.parametrize("t", ["1", None, [1, [2, 3]]])
def test_times_must_be_numbers(solution, t):
    with pytest.raises(InputError, match="array of times"):
        solution(t)


def test_changing_a_result_leaves_the_solution_alone(solution):
    solution(1.0)[:] = 0
    solution.y[:] = 0
    assert solution(1.0) == pytest.approx([11, 19])


def test_a_solution_can_be_pickled(solution):
    assert (pickle.loads(pickle.dumps(solution))([-1, 2]) == solution([-1, 2])).all()


def test_one_number_is_the_history_of_every_component():
    solution = solve_dde(lambda t, y, lagged: lagged[0], (0, 1), 2, lags=1, y0=[0, 1])
    assert solution([-1, 1]) == pytest.approx(np.array([[2, 2], [2, 3]]))


def test_a_solution_can_be_the_history_of_the_next():
    def rhs(t, y, lagged):
        return lagged[0]

    first = solve_dde(rhs, (0, 4), 1, [1])
    second = solve_dde(rhs, (4, 10), first, [1])
    assert second(10) == pytest.approx([14640251 / 44800], rel=1e-8)


@pytest.mark.parametrize("lags", [[], [0.01], [1, 3], [1, 20], [1, 500]])
def test_chosen_times_give_the_same_states_as_the_whole_solution(lags):
    def rhs(t, y, lagged):
        return np.cos(9 * t) - y - 0.3 * lagged.sum(axis=0)

    times = np.linspace(0, 20, 61)
    problem = {"span": (0, 20), "history": history, "lags": lags, "y0": [1, 2]}
    whole, chosen = solve_dde(rhs, **problem), solve_dde(rhs, **problem, times=times)
    assert (chosen.t == times).all()
    assert (chosen.y == whole(times)).all()
    assert (chosen(times[[7, 3]]) == whole(times[[7, 3]])).all()
    with pytest.raises(InputError, match="was not kept"):
        chosen(0.5)


def test_chosen_times_need_memory_for_the_lag_and_not_the_span(monkeypatch):
    monkeypatch.setattr("epinb.validation.MEMORY_LIMIT_BYTES", 10_000)
    problem = (lambda t, y, lagged: -lagged[0], (0, 100), np.sin, [np.pi / 2])
    with pytest.raises(SolverError, match="too large"):
        solve_dde(*problem)
    assert solve_dde(*problem, times=[100])(100) == pytest.approx([np.sin(100)], abs=1e-7)
