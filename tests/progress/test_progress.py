"""Long work: the progress bar, and what an interrupt leaves behind."""

import io
import sys

import pytest
from cysignals.alarm import AlarmInterrupt, alarm, cancel_alarm
from support import EXAMPLE_5_3

from sage_affchab import AffineChabautyProblem, progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    "stream, delay, shows", [(Terminal, -1, True), (Terminal, 3600, False), (io.StringIO, -1, False)]
)
def test_the_bar_shows_only_on_long_work_in_a_terminal(monkeypatch, stream, delay, shows):
    monkeypatch.setattr(progress, "DELAY", delay)
    monkeypatch.setattr(sys, "stderr", stream())
    AffineChabautyProblem(EXAMPLE_5_3).locus(p=7)
    written = sys.stderr.getvalue()
    assert "residue discs modulo 7 [" in written and written.endswith(" \r") if shows else written == ""


def answers(problem):
    return list(problem.locus(p=307, prec=5)), list(result := problem.integral_points()), result.is_complete


def interrupt(problem, seconds):
    """Work until the alarm rings, on ever larger primes, however fast the machine is."""
    try:
        for p in (307, 3001, 10007, 30011):
            alarm(seconds)
            problem.locus(p=p, prec=5)
            problem.integral_points()
    finally:
        cancel_alarm()


@pytest.mark.parametrize("repeats", [1, pytest.param(100, marks=pytest.mark.sweep)])
def test_a_problem_works_after_an_interrupt(repeats):
    expected = answers(AffineChabautyProblem(EXAMPLE_5_3, S=[487]))
    for seconds in (0.002, 0.01, 0.04, 0.15) * repeats:
        problem = AffineChabautyProblem(EXAMPLE_5_3, S=[487])
        with pytest.raises(AlarmInterrupt):
            interrupt(problem, seconds)
        assert answers(problem) == expected
