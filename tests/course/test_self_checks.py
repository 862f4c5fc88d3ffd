import runpy
from pathlib import Path

import pytest

from epinb import InputError
from epinb.course import self_checks
from epinb.course.self_checks import CORRECT, NOT_ATTEMPTED, Mistake, checkers, feedback

# That each check passes its solution is stored in the chapters, where nbval reruns it.
WRONG = runpy.run_path(str(Path(__file__).with_name("wrong_answers.py")))["WRONG"]


@pytest.mark.parametrize("exercise", sorted(checkers()))
def test_a_plausible_wrong_answer_gets_its_hint(exercise):
    assert WRONG[exercise]
    for answer, hint in WRONG[exercise]:
        reply = feedback(exercise, answer)
        assert reply.startswith("Not yet.")
        assert hint in reply


@pytest.mark.parametrize("exercise", sorted(checkers()))
def test_nonsense_never_passes(exercise):
    for answer in ("text", float("nan"), lambda *args, **kwargs: float("nan"), []):
        assert feedback(exercise, answer).startswith("Not yet.")


def test_blanks_and_slips_get_a_reply_and_no_traceback(monkeypatch):
    def doubles(answer):
        if answer(2) != 4:
            raise Mistake("Double it.")

    monkeypatch.setattr(self_checks, "checkers", lambda: {"9.1": doubles})
    assert feedback("9.1", lambda x: 2 * x) == CORRECT
    assert feedback("9.1", lambda x: ...) == feedback("9.1", ...) == NOT_ATTEMPTED
    assert "return statement" in feedback("9.1", lambda x: None)
    assert "ZeroDivisionError" in feedback("9.1", lambda x: x / 0)
    with pytest.raises(InputError, match=r"These do: 9\.1"):
        feedback("9.2", 1)
