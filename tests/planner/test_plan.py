"""The planner names its method, obeys a named one, shares out the time, and prefers the proof that assumes least."""

import time

import pytest
from support import EXAMPLE_5_3, THEOREM_5_2, x, y

from sage_affchab import AffineChabautyProblem
from sage_affchab.assumptions import GRH, Assumption
from sage_affchab.errors import ChabautyConditionError, InputError, SearchError
from sage_affchab.mordell_weil import elliptic_rank, group, sources
from sage_affchab.mordell_weil.known_points import KnownPoints
from sage_affchab.planner import plan
from sage_affchab.progress import OutOfTime, check_time, time_left
from sage_affchab.proofs.method import Applicability, Method


def test_a_result_names_its_method():
    assert AffineChabautyProblem(EXAMPLE_5_3).integral_points().method == "chabauty"
    assert AffineChabautyProblem(y**2 + x**4 + 1).integral_points().method == "local"


def test_a_named_method_is_the_only_one():
    with pytest.raises(ChabautyConditionError, match="'local' does not apply, as there is a solution"):
        AffineChabautyProblem(EXAMPLE_5_3).integral_points(method="local")
    with pytest.raises(InputError, match="there is no method 'Baker': choose one of 'local'"):
        AffineChabautyProblem(EXAMPLE_5_3).integral_points(method="Baker")


def test_a_refusal_holds_the_table_of_methods():
    problem = AffineChabautyProblem(THEOREM_5_2, S=[11, 13], rank=2)
    table = problem.methods()
    assert table["chabauty"].applies is False and "inequality fails" in table["chabauty"].reason
    with pytest.raises(ChabautyConditionError) as caught:
        problem.integral_points()
    assert repr(table) in str(caught.value)


def test_assumptions_are_strings_with_kinds():
    (given,) = AffineChabautyProblem(THEOREM_5_2, rank=2).integral_points(method="chabauty").assumptions
    assert isinstance(given, str) and (given.kind, GRH.kind) == ("given rank", "GRH")


def test_the_papers_method_is_first_unless_another_assumes_less():
    assert AffineChabautyProblem(THEOREM_5_2).integral_points().method == "chabauty"
    for equation, rank, name in [(THEOREM_5_2, 2, "runge"), ("x^4 - 5y^4 = 1", 3, "thue")]:
        result = AffineChabautyProblem(equation, rank=rank).integral_points()
        assert (result.method, result.is_complete, result.assumptions) == (name, True, ())


def test_a_method_that_needs_no_rank_does_not_wait_for_a_large_cubic_field(monkeypatch):
    monkeypatch.setattr(elliptic_rank, "RationalDescent", lambda _: pytest.fail("a descent was started"))
    form = 3 * x**3 + x**2 * y - 5 * y**3
    result = AffineChabautyProblem(form - form(1237, 401)).integral_points()
    assert result.method == "thue" and (1237, 401) in result


def method(name, assumptions=(), endless=False):
    class Imitation(Method):
        is_complete = False
        record = replay = outline = explain = None

        def is_prompt(self):
            return name != "slow to start"

        def applies(self):
            return Applicability(True, "")

        def prove(self):
            while endless:
                time.sleep(0.005)
                check_time()
            self.is_complete = True

        def assumptions(self):
            return assumptions

    Imitation.name = name
    return Imitation


@pytest.mark.parametrize(
    "methods, winner",
    [
        ([method("slow", endless=True), method("quick")], "quick"),
        ([method("slow to start"), method("prompt")], "prompt"),
        ([method("slow to start"), method("conjectural", (GRH,))], "slow to start"),
        ([method("first"), method("second")], "first"),
        ([method("conjectural", (GRH,)), method("outright")], "outright"),
        ([method("BSD", (Assumption("BSD holds"),)), method("GRH", (GRH,)), method("slow", endless=True)], "GRH"),
    ],
)
def test_the_choice(monkeypatch, methods, winner):
    monkeypatch.setattr(plan, "METHODS", methods)
    monkeypatch.setattr(plan, "_FIRST_TURN", 0.05)
    assert plan.solve(AffineChabautyProblem(EXAMPLE_5_3)._setting, 1).proof.name == winner


def test_time_that_one_method_leaves_goes_back_to_another(monkeypatch):
    class Long(method("long")):
        turns = 0

        def prove(self):
            self.turns += 1
            if self.turns < 4:
                raise OutOfTime
            self.is_complete = True

    class Vain(Long):
        name = "vain"

        def prove(self):
            self.turns += 1
            if self.turns < 3:
                raise OutOfTime

    monkeypatch.setattr(plan, "METHODS", [Long, Vain])
    assert plan.solve(AffineChabautyProblem(EXAMPLE_5_3)._setting, 60).proof.is_complete


def test_no_long_search_is_made_where_no_bound_is_low_enough(monkeypatch):
    # The descent allows rank 3 and the analytic bound more, but the quadratic method stops at 2.
    efforts, search = [], KnownPoints.search
    monkeypatch.setattr(KnownPoints, "search", lambda *args: efforts.append(args[1]) or search(*args))
    result = AffineChabautyProblem("y^2 = 5x^6 + 5x^5 - 5x^4 + 6x^2 - x - 418").integral_points()
    assert not result.is_complete and "allows up to 3" in result.assumptions[0] and max(efforts) == 2


def test_a_refusal_does_not_wait_for_the_certificate_of_a_large_rank(monkeypatch):
    monkeypatch.setattr(group, "_GLANCE", 0)
    monkeypatch.setattr(KnownPoints, "certified_basis", lambda _: pytest.fail("a certificate was sought"))
    with pytest.raises(ChabautyConditionError, match="seems to fail.*not certified") as caught:
        AffineChabautyProblem("y^2 - y = x^5 - x").integral_points()
    assert (30, 4930) in caught.value.points


def test_classes_that_lack_a_certificate_are_not_blamed_on_the_user(monkeypatch):
    certified_basis = KnownPoints.certified_basis

    def all_but_one(points):
        del points._span.basis[1:]
        return certified_basis(points)

    monkeypatch.setattr(KnownPoints, "certified_basis", all_but_one)
    monkeypatch.setattr(group.MordellWeil, "_close_gap", lambda self: self.search(0))
    monkeypatch.setattr(group.MordellWeil, "revise", lambda _: False)
    problem = AffineChabautyProblem(THEOREM_5_2)
    with pytest.raises(SearchError, match="a generator is missing"):
        problem.integral_points(method="chabauty")
    assert problem.integral_points().method == "runge"


@pytest.mark.parametrize("equation", ["y^2 = x^5 - 2x^4 + x^3 + 1", "y^2 = 2x^6 + x + 1"])
def test_a_descent_that_a_short_turn_cut_off_is_made_after_all(monkeypatch, equation):
    expected = AffineChabautyProblem(equation).integral_points()
    compute = sources.TwoDescent._compute

    def only_at_leisure(source):
        if time_left() < 10:
            raise OutOfTime
        return compute(source)

    monkeypatch.setattr(sources.TwoDescent, "_compute", only_at_leisure)
    result = AffineChabautyProblem(equation).integral_points()
    assert result.is_complete and not result.assumptions and list(result) == list(expected)


def test_a_second_call_with_more_time_improves_on_the_first(monkeypatch):
    compute = sources.TwoDescent._compute
    monkeypatch.setattr(sources, "analytic_bounds", lambda _: [])
    monkeypatch.setattr(group.MordellWeil, "search", lambda self, *_: self.points.search(0))

    def only_at_leisure(source):
        if time_left() < 30:
            raise OutOfTime
        return compute(source)

    monkeypatch.setattr(sources.TwoDescent, "_compute", only_at_leisure)
    problem = AffineChabautyProblem(THEOREM_5_2)
    assert "guessed" in problem.integral_points(time_limit=20, method="chabauty").assumptions[0]
    assert problem.integral_points(method="chabauty").assumptions == ()


def test_a_long_proof_does_not_wait_for_a_long_search_for_generators(monkeypatch):
    turns = []

    class Searching(method("searching")):
        needs_rank = True

        def prove(self):
            turns.append(time_left())
            raise OutOfTime

    class Long(method("long")):
        def prove(self):
            if time_left() < 20:
                raise OutOfTime
            self.is_complete = True

    monkeypatch.setattr(plan, "METHODS", [Searching, Long])
    assert plan.solve(AffineChabautyProblem(EXAMPLE_5_3)._setting, 1000).proof.name == "long" and max(turns) <= 8
