"""The setting of an equation that has no model on which the `p`-adic methods can work."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import NoReturn

from ..curves.curve import Curve
from ..curves.equation import Unmodelled, in_order
from ..curves.solutions import solutions
from ..curves.zeros import singular_points
from .setting import Setting

_OF_THE_MODEL = ("curve", "reductions", "intersections", "group", "units")


class BareSetting(Setting):
    """Only the equation and its known solutions. What needs the model raises the error that says why it has none."""

    is_bare = True

    def __init__(self, component: Unmodelled, rank: int | None = None) -> None:
        self.component, self.equation, self.S = component, component.equation, component.equation.S
        self.given_rank, self._sought = rank, 0
        self._pairs: set[tuple] = set()
        if not component.is_singular:  # a curve that is past a limit is refused at once
            self.quotients = []

    def __getattr__(self, name: str) -> NoReturn:
        if name in _OF_THE_MODEL:
            raise self.component.refusal()
        raise AttributeError(name)

    @cached_property
    def singular_points(self) -> list[tuple]:
        return singular_points(self.equation.F) if self.component.is_singular else []

    def find_singular_points(self) -> None:
        """Make :attr:`singular_points` exact: it is left empty, to save time, for a curve that is past a limit."""
        if not self.component.is_singular:
            self.singular_points = singular_points(self.equation.F)

    def offer_pairs(self, pairs: Iterable[tuple]) -> None:
        self._pairs |= set(self.equation.solutions_among(pairs))

    def seek_solutions(self, effort: int) -> None:
        equation = self.equation
        while self._sought <= effort and equation.integral is None:
            primes = [q.p for q in self.S]
            self.offer_pairs(solutions(equation.F, primes, self._sought, equation.units, irreducible=True))
            self._sought += 1

    def user_solutions(self) -> list[tuple]:
        self.offer_pairs(self.singular_points)
        return in_order(self.equation.field, self._pairs)


def setting_of(component: Curve | Unmodelled, S: tuple, rank: int | None = None) -> Setting:
    """Return the setting for one irreducible factor."""
    return BareSetting(component, rank) if isinstance(component, Unmodelled) else Setting(component, S, rank=rank)
