r"""
The front of the package: from an equation to its `S`-integral points.

::

    sage: from sage_affchab import AffineChabautyProblem
    sage: R.<x> = QQ[]
    sage: problem = AffineChabautyProblem(x^6 + 2*x^5 - 7*x^4 - 18*x^3 + 2*x^2 + 20*x + 9)
    sage: result = problem.integral_points()
    sage: len(result), result.is_complete, result.assumptions
    (10, True, ())
"""

from __future__ import annotations

from copy import copy
from dataclasses import replace
from functools import partial
from itertools import chain

from . import progress
from ._sage import SageObject
from ._sage.types import Matrix, PadicNumber, UserInput
from .chabauty import theorems
from .chabauty.condition import ChabautyCondition, condition, require_condition, require_kernel
from .chabauty.determinant import DeterminantFunction
from .chabauty.locus import Locus, find_locus
from .chabauty.subspace import Subspace
from .curves.curve import Curve
from .curves.equation import Equation, Finite, Indirect, Unmodelled, in_order
from .curves.factoring import proved_primes
from .curves.fields import Field, Prime
from .curves.points import Cusp, Divisor, Point, shown_point, shown_polynomial
from .curves.reading import (
    read_base,
    read_divisor,
    read_equation,
    read_generators,
    read_integral,
    read_point,
    read_primes,
    read_units,
    typed_equation,
)
from .errors import (
    AffineChabautyError,
    ChabautyConditionError,
    InfinitelyManyError,
    InputError,
    LimitError,
    SearchError,
    TimeLimitError,
)
from .heights import global_height
from .integration.differential import DEFAULT_PRECISION, LogDifferential, change_of_basis
from .limits import MOST_TYPES, check_precision, read_integer, read_seconds
from .models import Cycle, ReductionType, RegularModel, SelmerPair
from .models.cycles import places
from .mordell_weil.rank_bounds import RankBounds
from .planner import (
    Auxiliaries,
    MethodTable,
    Outcome,
    method_named,
    method_table,
    require_a_method,
    solve_curve,
    solve_factors,
)
from .progress import interruptible
from .quadratic.proof import QuadraticChabauty
from .results import IntegralPoints
from .results.integral_points import found_text
from .results.record import make_record, reducible_record
from .results.statement import problem_latex, problem_text
from .selmer.bare import BareSetting, setting_of
from .selmer.setting import Setting

_LOCUS_PRECISION = 10
_TIME_LIMIT, _TABLE_SECONDS = 120, 10


class AffineChabautyProblem(SageObject):
    r"""
    The problem of finding the `S`-integral points of an affine plane curve.

    A point is `S`-integral if `x` and `y`, or the functions in ``integral``, lie in `\mathcal{O}_{K,S}`, and each
    function in ``units`` takes an `S`-unit value at it. The curve may be singular or reducible.

    INPUT:

    - ``curve`` -- a polynomial `F(x, y)`; a polynomial `f(x)`, for `y^2 = f`; a hyperelliptic, elliptic or affine
      plane curve; a symbolic equation; a string; or ``[[f], [h]]``, as in the LMFDB. Its base ring determines `K`.
    - ``S`` -- primes of `K`; an element or ideal of `K` stands for all the primes that divide it
    - ``field`` -- `K`, as a number field or the minimal polynomial of a letter, such as ``"a^2 - 2"``; an equation
      that is given as text needs it
    - ``integral`` -- rational functions of `x` and `y` that must be `S`-integral (default: `x` and `y`); their poles
      are the cusps
    - ``units`` -- polynomials in `x` and `y`; their zeros become cusps
    - ``base_point`` -- a rational point `P_0`, integral or not, or a divisor of positive degree, given like a
      generator (default: found by a search)
    - ``generators`` -- independent divisor classes, as many as the rank (default: found by a search); each is a
      point `P`, for `P - P_0`, a list of (multiplicity, point), a Mumford pair `(u, v)` or a point of a Jacobian
    - ``rank`` -- the Mordell-Weil rank of the Jacobian (default: see :meth:`rank_bounds`); in genus 2 and above a
      given rank saves the descent, and is an assumption

    ALGORITHM: M. Leonhardt and M. Lüdtke, *Affine Chabauty II*, arXiv:2602.05643, section 1.2.

    EXAMPLES::

        sage: from sage_affchab import AffineChabautyProblem
        sage: problem = AffineChabautyProblem("y^3 = x^3 + x^2 + x", S=[487]); problem
        Affine Chabauty problem: the {487}-integral points of y^3 = x^3 + x^2 + x
        sage: problem.genus(), len(problem.cusps()), len(problem.reduction_types())
        (1, 2, 4)
    """

    @interruptible
    def __init__(
        self,
        curve: UserInput,
        S: UserInput = (),
        *,
        field: UserInput = None,
        integral: UserInput = None,
        units: UserInput = (),
        base_point: UserInput = None,
        generators: UserInput = None,
        rank: int | None = None,
    ) -> None:
        F = read_equation(curve, field)
        units, integral = read_units(units, F.parent()), read_integral(integral, F.parent())
        primes = read_primes(S, Field.of(F.base_ring()))
        self._pose(Equation(F, primes, units, integral, typed_equation(curve)), base_point, generators, rank)

    def _pose(self, equation: Equation, base_point: UserInput, generators: UserInput, rank: UserInput) -> None:
        self._equation, components = equation, equation.components()
        rank = None if rank is None else read_integer(rank, "rank", 0)
        self._is_irreducible = isinstance(curve := components[0], Curve) and curve.equation is equation.F
        self._given: tuple = None, None, None
        self._factors: list[Setting | Finite | Auxiliaries]
        if isinstance(curve, Unmodelled) and curve.equation.F is equation.F:
            if (base_point, generators) != (None, None):
                raise curve.refusal()
            self._factors, self._is_irreducible, self._given = (
                [bare := BareSetting(curve, rank)],
                True,
                (None, None, rank),
            )
            return require_a_method(bare)
        if not isinstance(curve, Curve) or not self._is_irreducible:
            self._factors = list(map(self._solver, components))
            for factor in self._factors:
                if isinstance(factor, BareSetting):
                    require_a_method(factor)
            if (base_point, generators, rank) != self._given:
                raise self._reducible("base_point, generators and rank belong to one curve")
            return
        base, reader = None if base_point is None else read_base(base_point, curve), None
        if generators is not None:
            if not isinstance(generators, (list, tuple)):
                raise InputError("`generators` must be a list, with one entry for each generator")
            reader = partial(read_generators, list(generators), curve, base is not None)
        self._factors = [setting := Setting(curve, equation.S, base, reader, rank)]
        # Reading the generators now reports a point off the curve at once.
        given = setting.points.given_generators
        self._given = base, None if given is None else tuple(given), rank

    def _solver(self, component: Curve | Finite | Indirect | Unmodelled) -> Setting | Finite | Auxiliaries:
        if isinstance(component, Indirect):
            return Auxiliaries(self._equation, component)
        return component if isinstance(component, Finite) else setting_of(component, self._equation.S)

    def _reducible(self, cause: str) -> InputError:
        factors = ", ".join(str(shown_polynomial(g)) for g in self._equation.factors())
        return InputError(
            f"the curve is reducible over its field or an extension, or has no smooth model (its factors are "
            f"{factors}), and {cause}: call integral_points(), or pose one factor by itself"
        )

    @property
    def _setting(self) -> Setting:
        if not self._is_irreducible or not isinstance(setting := self._factors[0], Setting):
            raise self._reducible("this needs one curve")
        return setting

    @property
    def _curve(self) -> Curve:
        return self._setting.curve

    def _key(self) -> tuple:
        return replace(self._equation, text=None), self._equation.F.parent(), *self._given

    def __reduce__(self) -> tuple:
        return _restore, (self._equation, *self._given)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, AffineChabautyProblem) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _statement(self) -> tuple:
        equation = self._equation
        return equation.F, equation.S, equation.units, equation.text, equation.integral

    def _repr_(self) -> str:
        return f"Affine Chabauty problem: the {problem_text(*self._statement())}".removesuffix(",")

    def _latex_(self) -> str:
        return problem_latex(*self._statement())

    def _rational_point(self, P: UserInput, anywhere: bool = False) -> Point:
        point = read_point(P, self._curve, anywhere)
        if point.degree != 1:
            raise InputError(f"the point {P} is not rational: give coordinates in {self._curve.field}")
        return point

    def _local(self, p: UserInput, prec: UserInput, series: int = 0) -> tuple[Prime, int]:
        setting = self._setting
        prime = next(setting.auxiliary_primes()) if p is None else setting.reductions.read_prime(p, setting.objection)
        return prime, check_precision(prec, prime, series)

    def _pair(self, sigma: UserInput) -> SelmerPair | Subspace:
        if isinstance(sigma, ReductionType) and sigma in self._setting.types:
            return sigma.pair()
        if isinstance(sigma, Subspace) and sigma.curve == self._curve:
            return sigma
        raise InputError(
            "this is not a reduction type of the problem: take one from reduction_types() or "
            "reduction_type(P), or make a subspace(U, b)"
        )

    @interruptible
    def integral_points(self, time_limit: float | None = _TIME_LIMIT, method: str | None = None) -> IntegralPoints:
        r"""
        Return the `S`-integral points, with what is proved about the list.

        INPUT:

        - ``time_limit`` -- seconds (default: 120), or ``None``; when they run out, the result is incomplete
        - ``method`` -- one of the names in :meth:`methods` (default: whichever proves the list with the fewest
          assumptions); ``"chabauty"`` is the method of the paper and nothing else

        If no method applies, the error shows the solutions that a search found, and has them in ``points``.

        ALGORITHM: the loci at a few primes, then a Mordell-Weil sieve in the generalised Jacobian on their stray
        zeros; see :mod:`sage_affchab.chabauty.proof`.

        EXAMPLES::

            sage: from sage_affchab import AffineChabautyProblem
            sage: AffineChabautyProblem("x^3 + 2*x^2*y - 2*x*y^2 + 6*y^3 = 7").integral_points()
            The integral points of x^3 + 2*x^2*y - 2*x*y^2 + 6*y^3 = 7 are exactly these 2:
            (1, 1), (1921, -599)
            Proved, with no assumption.
        """
        seconds, equation = read_seconds(time_limit), self._equation
        if method is not None:
            method_named(method)
        try:
            if not self._is_irreducible:
                record = reducible_record(equation, solve_factors(self._factors, seconds, method))
            elif isinstance(outcome := solve_curve(self._setting, seconds, method), Outcome):
                record = make_record(equation, outcome, self._given[1] is not None)
            else:
                record = reducible_record(equation, [outcome])
        except (ChabautyConditionError, LimitError, SearchError) as error:
            self._show_solutions(error)
            raise
        return IntegralPoints(record, equation.F.parent())

    @interruptible
    def methods(self, time_limit: float | None = _TABLE_SECONDS) -> MethodTable:
        """
        Return a table of the methods, with whether each applies here, and why.

        A method that cannot tell within ``time_limit`` seconds (default: 10), as it needs the rank, says so.

        EXAMPLES::

            sage: from sage_affchab import AffineChabautyProblem
            sage: AffineChabautyProblem("y^3 = x^3 + x^2 + x", S=[487]).methods()
            method           applies  why
            local            no       there is a solution
            chabauty         yes      the inequality holds: r + s + ([K:Q] - 1) n = 1 + 1 + 0 = 2  <  3 = ...
        """
        return method_table(self._setting, read_seconds(time_limit))

    def _user_point(self, point: Point) -> tuple:
        return shown_point(self._curve.coordinates.user_point(point, point.field))

    def _show_solutions(self, error: AffineChabautyError) -> None:
        are_infinite = isinstance(error, InfinitelyManyError)
        if not are_infinite:
            found = [f.solutions if isinstance(f, Finite) else f.user_solutions() for f in self._factors]
            error.points = tuple(in_order(self._equation.field, chain(*found)))
        error.points = tuple(map(shown_point, error.points))
        error.args = (f"{error}\n{found_text(error.points, self._equation.F.parent(), are_infinite)}",)

    def genus(self) -> int:
        """Return the genus of the curve."""
        return self._curve.genus

    @interruptible
    def cusps(self) -> list[Cusp]:
        """Return the closed points of the boundary `D`: those at infinity, then the zeros of the ``units``."""
        change, cusps = self._curve.coordinates, list(self._curve.cusps)
        if change.model is not None:
            cusps = list(map(copy, cusps))
            for cusp in cusps:
                cusp.image = shown_point(change.user_point(cusp))
        return cusps

    @interruptible
    def base_point(self) -> tuple | list[tuple]:
        """Return the base point `P_0` or, if a divisor stands in for it, that as a list of (multiplicity, point)."""
        base = self._setting.group.base_point
        return self._user_point(base) if isinstance(base, Point) else [(m, self._user_point(P)) for m, P in base]

    @interruptible
    def generators(self) -> list[list[tuple]]:
        """
        Return the divisors `G_i`, which are certified independent, each as a list of (multiplicity, point).

        EXAMPLES::

            sage: from sage_affchab import AffineChabautyProblem
            sage: problem = AffineChabautyProblem("y^3 = x^3 + x^2 + x", base_point=(0, 0), generators=[(1/18, 7/18)])
            sage: problem.generators()
            [[(1, (1/18, 7/18)), (-1, (0, 0))]]
        """
        return [[(m, self._user_point(P)) for m, P in G] for G in self._setting.group.generators]

    @interruptible
    def rank_bounds(self, time_limit: float | None = None) -> RankBounds:
        r"""
        Return a lower and an upper bound for the Mordell-Weil rank, with their reasons.

        A given ``rank`` plays no part in them, and raises a ``RankError`` if it contradicts them. When
        ``time_limit`` seconds have passed, the bounds that are proved by then are returned.

        ALGORITHM: a 2-descent on the Jacobian or on its visible quotients, then a search for generators that grows
        while a gap remains; see :doc:`rank`.

        EXAMPLES::

            sage: from sage_affchab import AffineChabautyProblem
            sage: AffineChabautyProblem("y^2 = x^6 + 2x^5 - 7x^4 - 18x^3 + 2x^2 + 20x + 9").rank_bounds()
            The Mordell-Weil rank is 2.
            At least 2: 2 divisor classes are certified independent.
            At most 2: by a 2-descent (2-Selmer rank 2, 2-torsion rank 0).
        """
        return self._setting.group.bounds(read_seconds(time_limit))

    @interruptible
    def chabauty_condition(self) -> ChabautyCondition:
        """Return the Chabauty inequality, which is true or false, and prints both its sides."""
        return condition(self._setting)

    @interruptible
    def regular_model(self, q: UserInput) -> RegularModel:
        """
        Return a regular model at the prime ``q``; it is `D`-transversal if ``q`` is in `S`.

        EXAMPLES::

            sage: from sage_affchab import AffineChabautyProblem
            sage: AffineChabautyProblem("y^2 = x^3 + x^2 + 625").regular_model(5).component_group()
            (4,)
        """
        return self._setting.intersections.model(self._one_prime(q))

    def _one_prime(self, q: UserInput) -> Prime:
        primes = read_primes([q], self._curve.field)
        if len(primes) != 1:
            raise InputError(f"{q} is not one prime: give one of {', '.join(map(repr, primes))}")
        return primes[0]

    @interruptible
    def log_differentials(self) -> list[LogDifferential]:
        """
        Return a basis of the logarithmic differentials, the holomorphic ones first.

        EXAMPLES::

            sage: from sage_affchab import AffineChabautyProblem
            sage: AffineChabautyProblem("y^3 = x^3 + x^2 + x").log_differentials()
            [(1/y^2) dx, (x/y^2) dx, (1/y) dx]
        """
        reductions = self._setting.reductions
        return [LogDifferential(reductions, row) for row in change_of_basis(reductions, None)]

    @interruptible
    def log_differential(self, h: UserInput) -> LogDifferential:
        r"""Return `h\,dx`, for a rational function ``h`` of `x` and `y` that makes it logarithmic."""
        return LogDifferential.from_function(self._setting.reductions, h)

    @interruptible
    def reduction_types(self) -> list[ReductionType]:
        """Return all the reduction types that an `S`-integral point can have."""
        types = self._setting.types
        if types.count() > MOST_TYPES:
            raise LimitError(
                f"there are {types.count()} reduction types, and at most {MOST_TYPES} are listed: "
                "locus() and integral_points() do not need the list"
            )
        return list(types)

    @interruptible
    def reduction_type(self, P: UserInput) -> ReductionType:
        """Return the reduction type of the `S`-integral point ``P``."""
        return self._setting.types.type_of(self._rational_point(P, anywhere=True))

    @interruptible
    def matrix(
        self,
        sigma: UserInput,
        p: UserInput = None,
        prec: int = DEFAULT_PRECISION,
        basis: UserInput = None,
        algorithm: str | None = None,
    ) -> Matrix:
        r"""
        Return the matrix `M(\Sigma)`: a row for each generator, then for each unit, then for each `u_i`.

        INPUT:

        - ``sigma`` -- a reduction type, or a :meth:`subspace`
        - ``p`` -- an odd prime of good reduction outside `S` (default: the least one of degree one)
        - ``prec`` -- the absolute precision of the entries
        - ``basis`` -- the differentials of the columns, or their `h` (default: :meth:`log_differentials`)
        - ``algorithm`` -- the integrator, as for :meth:`LogDifferential.integral`

        EXAMPLES::

            sage: from sage_affchab import AffineChabautyProblem
            sage: given = {"base_point": (0, 0), "generators": [(1/18, 7/18)]}
            sage: problem = AffineChabautyProblem("y^3 = x^3 + x^2 + x", S=[487], **given)
            sage: problem.matrix(problem.reduction_type((216/487, 438/487)), p=7, prec=3)
            [2*7 + 5*7^2 + O(7^3)   6*7 + 7^2 + O(7^3) 2*7 + 6*7^2 + O(7^3)]
            [              O(7^3)       6*7^2 + O(7^3)   7 + 4*7^2 + O(7^3)]
        """
        U, change = self._pair(sigma).U, change_of_basis(self._setting.reductions, basis)
        return theorems.rows_in_basis(
            self._setting, *self._local(p, prec), change, algorithm, lambda local: local.rows(U)
        )

    @interruptible
    def annihilating_differentials(
        self,
        sigma: UserInput,
        p: UserInput = None,
        prec: int = DEFAULT_PRECISION,
        basis: UserInput = None,
        algorithm: str | None = None,
    ) -> list[LogDifferential]:
        r"""
        Return a basis of the kernel of :meth:`matrix`, in echelon form; the arguments are the same.

        EXAMPLES::

            sage: from sage_affchab import AffineChabautyProblem
            sage: problem = AffineChabautyProblem("y^3 = x^3 + x^2 + x", S=[487])
            sage: omega, = problem.annihilating_differentials(problem.reduction_type((216/487, 438/487)), p=7, prec=3)
            sage: omega.coefficients()
            (1 + O(7^3), 2 + 6*7 + 2*7^2 + O(7^3), 2*7 + 6*7^2 + O(7^3))
        """
        U, change = self._pair(sigma).U, change_of_basis(self._setting.reductions, basis)
        local = self._local(p, prec)
        require_condition(self._setting, len(U))
        return theorems.annihilators(self._setting, U, *local, change, algorithm)

    def _local_for(self, omega: UserInput, p: UserInput, prec: UserInput) -> tuple[LogDifferential, Prime, int]:
        omega = omega if isinstance(omega, LogDifferential) else self.log_differential(omega)
        if omega.reductions.curve != self._curve:
            raise InputError("the differential belongs to another curve: take one from this problem")
        prec = (omega.prec or DEFAULT_PRECISION) if prec is None else prec
        return omega, *self._local(omega.prime if p is None else p, prec)

    @interruptible
    def constant(self, sigma: UserInput, omega: UserInput, p: UserInput = None, prec: int | None = None) -> PadicNumber:
        r"""
        Return `c(P_0, \Sigma, \omega)`, the value of `\int_{P_0}^P \omega` at the points of the type ``sigma``.

        By default ``p`` and ``prec`` are those of the annihilating differential ``omega``.
        """
        b = self._pair(sigma).b
        return theorems.value(self._setting, *self._local_for(omega, p, prec), lambda local: local.cycle(b))

    @interruptible
    def locus(
        self,
        p: UserInput = None,
        prec: int | None = None,
        reduction_type: UserInput = None,
        time_limit: float | None = None,
        method: str = "chabauty",
    ) -> Locus:
        r"""
        Return a finite set of `p`-adic points that contains the `S`-integral points.

        This needs the Chabauty inequality, or else an exact reason for the rows of :meth:`matrix` to be dependent.

        INPUT:

        - ``p`` -- an odd prime of good reduction outside `S` (default: the least one of degree one)
        - ``prec`` -- the absolute precision of the coordinates (default: 10)
        - ``reduction_type`` -- if given, only the points of this type are covered
        - ``time_limit`` -- seconds (default: no limit); when they run out, a ``TimeLimitError`` is raised
        - ``method`` -- ``"chabauty"`` (the default), or ``"quadratic"`` to add the equation of a `p`-adic height; a
          ``reduction_type`` then selects the equations of every case whose subspace contains its `b + U`

        EXAMPLES::

            sage: from sage_affchab import AffineChabautyProblem
            sage: locus = AffineChabautyProblem("y^2 = x^3 - 2").locus(p=5, method="quadratic")
            sage: (3, 5) in locus, (129/100, 383/1000) in locus
            (True, False)
        """
        setting, seconds = self._setting, read_seconds(time_limit)
        if not isinstance(method, str) or method not in ("chabauty", "quadratic"):
            raise InputError(f"method={method!r} has no locus: choose 'chabauty' or 'quadratic'")
        local = self._local(p, _LOCUS_PRECISION if prec is None else prec, len(setting.reductions.basis) + 1)
        try:
            with proved_primes(), progress.time_limit(seconds):
                pair = None if reduction_type is None else self._pair(reduction_type)
                setting.group.revise()
                if method == "quadratic":
                    if isinstance(pair, Subspace):
                        raise InputError("a subspace does not determine the local heights: give a reduction type")
                    return QuadraticChabauty(setting).locus(*local, pair)
                require_kernel(setting, None if pair is None else pair.U)
                if pair is None:
                    setting.check_coverage()
                return find_locus(setting, *local, setting.pairs if pair is None else [pair])
        except progress.OutOfTime:
            raise TimeLimitError(
                f"no locus was found in {seconds:g} s: raise time_limit, give the rank, or choose a smaller p or prec"
            ) from None

    def _divisor(self, G: UserInput) -> Divisor:
        return read_divisor(G, self._curve, self._setting.group.base_point)

    @interruptible
    def sigma(self, G: UserInput) -> Cycle:
        r"""
        Return the `D`-intersection `\sigma(G)` of a divisor, which is given like one of the ``generators``.

        EXAMPLES::

            sage: from sage_affchab import AffineChabautyProblem
            sage: AffineChabautyProblem("y^3 = x^3 + x^2 + x", base_point=(0, 0)).sigma((1/18, 7/18))
            [Q0: 2] + 1/2*[Q0: 3]
        """
        return self._setting.sigma(self._divisor(G))

    @interruptible
    def cusp_primes(self, q: UserInput) -> list[Cycle]:
        r"""Return the cycles `[\lambda]` for the primes `\lambda` above ``q`` in the fields of the cusps."""
        return [Cycle(self._curve, {place: 1}) for place in places(self._curve, self._one_prime(q))]

    def subspace(self, U: UserInput = (), b: Cycle | None = None) -> Subspace:
        r"""
        Return the affine subspace `b + U` of `V_D`, to which Theorem 4.2 applies.

        It may be given in place of a reduction type to :meth:`matrix`, :meth:`annihilating_differentials`,
        :meth:`constant` and :meth:`locus`. The equations then hold for every `F` with `\sigma(F) \in b + U`.

        INPUT:

        - ``U`` -- cycles that span `U`: rational combinations of values of :meth:`cusp_primes` and :meth:`sigma`
        - ``b`` -- a cycle (default: 0)

        EXAMPLES:

        The rational points that meet the first cusp at 2 as they like, and at 3 as `(1/18, 7/18)` does::

            sage: from sage_affchab import AffineChabautyProblem
            sage: problem = AffineChabautyProblem("y^3 = x^3 + x^2 + x", base_point=(0, 0))
            sage: space = problem.subspace(problem.cusp_primes(2)[:1], problem.cusp_primes(3)[0]/2)
            sage: omega, = problem.annihilating_differentials(space, p=7, prec=8)
            sage: omega.integral((0, 0), (1/18, 7/18)) == problem.constant(space, omega)
            True
        """
        return Subspace(self._curve, [U] if isinstance(U, Cycle) else U, b)

    @interruptible
    def pairing(self, G: UserInput, omega: UserInput, p: UserInput = None, prec: int | None = None) -> PadicNumber:
        r"""
        Return `H(G, \omega)`: the integral over the divisor ``G``, less its intersections with the cusps.

        EXAMPLES::

            sage: from sage_affchab import AffineChabautyProblem
            sage: problem = AffineChabautyProblem("y^3 = x^3 + x^2 + x", base_point=(0, 0))
            sage: problem.pairing((1/18, 7/18), "x/y^2", p=7, prec=5)
            6*7 + 7^2 + 3*7^4 + O(7^5)
        """
        divisor = self._divisor(G)
        return theorems.value(self._setting, *self._local_for(omega, p, prec), lambda local: local.pairing(divisor))

    @interruptible
    def height(self, G1: UserInput, G2: UserInput, p: UserInput = None, prec: int = DEFAULT_PRECISION) -> PadicNumber:
        r"""
        Return the `p`-adic height pairing of two divisors on a curve over `\QQ`, with `\log p = 0`.

        It depends on a splitting of the Hodge filtration: here that of an algebraic bidifferential, which is fixed for
        the equation and is the same for all `p`. Another splitting adds a symmetric bilinear form in the integrals of
        the holomorphic differentials. See :doc:`heights`.

        INPUT:

        - ``G1``, ``G2`` -- divisors, each given like one of the ``generators``; they may have points in common
        - ``p`` -- an odd prime of good reduction outside `S` (default: the least one)
        - ``prec`` -- the absolute precision that is aimed at; every digit that is shown is proved

        EXAMPLES::

            sage: from sage_affchab import AffineChabautyProblem
            sage: problem = AffineChabautyProblem("y^2 + y = x^3 - x", base_point=(0, 0))
            sage: P, twice = [(1, (1, 0)), (-1, (0, 0))], [(1, (-1, -1)), (-1, (0, 0))]
            sage: problem.height(twice, P, p=5, prec=6) == 2 * problem.height(P, P, p=5, prec=6) != 0
            True
        """
        with proved_primes():
            return global_height.height(self._setting, self._divisor(G1), self._divisor(G2), *self._local(p, prec))

    @interruptible
    def local_heights(
        self, G1: UserInput, G2: UserInput, p: UserInput = None, prec: int = DEFAULT_PRECISION
    ) -> dict[int, PadicNumber]:
        r"""
        Return the local parts of :meth:`height`, by prime, for divisors with no point in common.

        The part at `q \ne p` is `-\log q` times an intersection number on a regular model, and is left out if that is
        0. Only the part at `p` depends on the splitting.

        EXAMPLES::

            sage: from sage_affchab import AffineChabautyProblem
            sage: problem = AffineChabautyProblem("y^2 + y = x^3 - x")
            sage: A, C = [(1, (0, 0)), (-1, (1, 0))], [(1, (2, 2)), (-1, (-1, -1))]
            sage: parts = problem.local_heights(A, C, p=5, prec=6)
            sage: list(parts), sum(parts.values()) == problem.height(A, C, p=5, prec=6)
            ([2, 5], True)
        """
        with proved_primes():
            divisors = self._divisor(G1), self._divisor(G2)
            parts = global_height.local_heights(self._setting, *divisors, *self._local(p, prec))
        return {q.p: part for q, part in parts.items()}

    @interruptible
    def residue_theorem(self, f: UserInput, omega: UserInput, p: UserInput = None, prec: int | None = None) -> tuple:
        r"""
        Return `\int_{\mathrm{div}(f)} \omega` and `\sum_Q \mathrm{Tr}(\mathrm{Res}_Q(\omega) \log f(Q))`.

        The first is a sum of integrals to the zeros and poles of ``f``, the second uses only its values at the cusps.

        EXAMPLES::

            sage: from sage_affchab import AffineChabautyProblem
            sage: problem = AffineChabautyProblem("y^3 = x^3 + x^2 + x")
            sage: left, right = problem.residue_theorem("(y + 2*x - 1)/(x - 4)", "1/y", p=5, prec=6)
            sage: left == right != 0
            True
        """
        return theorems.residue_theorem(self._setting, f, *self._local_for(omega, p, prec))

    @interruptible
    def determinant_function(
        self, points: UserInput, p: UserInput = None, prec: int = _LOCUS_PRECISION
    ) -> DeterminantFunction:
        r"""
        Return the Chabauty function of Theorem 4.3, which needs known points and the rank, but no generators.

        INPUT:

        - ``points`` -- `g + n - 2` points that are `S`-integral, and whose types have one cuspidal part
        - ``p``, ``prec`` -- as for :meth:`locus`

        EXAMPLES::

            sage: from sage_affchab import AffineChabautyProblem
            sage: equation = "y^2 = x^6 + 2x^5 - 7x^4 - 18x^3 + 2x^2 + 20x + 9"
            sage: problem = AffineChabautyProblem(equation, base_point=(-1, 1), rank=2)
            sage: rho = problem.determinant_function([(0, 3), (1, 3)], p=7)
            sage: rho((-4, 37)), len(rho.locus())
            (O(7^10), 10)
        """
        return DeterminantFunction(self._setting, [self._rational_point(P) for P in points], *self._local(p, prec))


def _restore(
    equation: Equation, base_point: UserInput, generators: UserInput, rank: UserInput
) -> AffineChabautyProblem:
    problem = AffineChabautyProblem.__new__(AffineChabautyProblem)
    problem._pose(equation, base_point, generators, rank)
    return problem
