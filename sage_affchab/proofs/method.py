"""
The interface of a method: whether it applies and why, prove, record, replay, explain.

An instance is one proof by that method, for one problem. The planner may stop :meth:`Method.prove` at any moment and
call it again later, so the instance must at all times claim only what it has shown.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from ..assumptions import Assumption
from ..curves.encoding import Codec, Record
from ..selmer.setting import Setting
from .exposition import Block


@dataclass(frozen=True)
class Applicability:
    """Whether a method applies, with the ``reason`` in one line and, if it does not, a longer ``explanation``."""

    holds: bool
    reason: str
    explanation: str = ""


@dataclass(frozen=True)
class Outline:
    """What a printed result says of its proof: a ``remark`` if it is complete, and otherwise what falls short."""

    remark: str = ""
    shortfalls: tuple[str, ...] = ()
    #: The p-adic points that were neither identified nor excluded.
    unresolved: tuple[tuple, ...] = ()


class Attempt(ABC):
    """What the planner gives turns to: work that may show the solutions which ``setting`` knows to be all."""

    #: The value of ``method=`` and of ``result.method``.
    name: ClassVar[str]
    #: Whether its proofs assume whatever is assumed about the Mordell-Weil rank.
    needs_rank: ClassVar[bool] = False
    #: Whether it needs a smooth model. If not, it also gets a setting that has none; see ``selmer/bare.py``.
    needs_model: ClassVar[bool] = True
    #: The name of a method whose work this one repeats. Unless it is named, it runs only if that one does not apply.
    extends: ClassVar[str | None] = None

    def __init__(self, setting: Setting) -> None:
        self.setting = setting

    @abstractmethod
    def applies(self) -> Applicability:
        """Return whether the method applies, and why."""

    def is_prompt(self) -> bool:
        """Return whether it can start with no long search and no conjecture. If not, the others go first."""
        return True

    @abstractmethod
    def prove(self) -> None:
        """Prove as much as possible. This is called only if the method applies."""

    def deserves_more_time(self) -> bool:
        """Return whether :meth:`prove`, though it has ended, may prove more in the time that is now left."""
        return False

    def conclude(self) -> None:  # noqa: B027
        """Take in the solutions that were found after :meth:`prove` ended or was stopped."""

    @property
    @abstractmethod
    def is_complete(self) -> bool:
        """Whether there is no solution but the known ones, given the :meth:`assumptions`."""

    @property
    def is_conditional(self) -> bool:
        """Whether the list would be complete if the rank were the number of independent points found."""
        return False

    def assumptions(self) -> tuple[Assumption, ...]:
        """Return what has been taken on trust."""
        return ()

    @property
    def is_outright(self) -> bool:
        """Whether the list is complete, with no assumption."""
        return self.is_complete and not self.assumptions()


class Method(Attempt):
    """An attempt whose proof can be saved. It offers the solutions that it finds to ``setting``."""

    @abstractmethod
    def record(self, codec: Codec) -> Record | None:
        """Return the entry ``proof`` of a saved result: each choice that was made, and what it gave."""

    @abstractmethod
    def replay(self, codec: Codec, record: Record) -> None:
        """Prove again with no search, trusting nothing in the saved result ``record`` but its choices."""

    def align(self, saved: Record, fresh: Record) -> None:  # noqa: B027
        """After a replay, edit its ``fresh`` proof wherever the ``saved`` one is shown to be as true, but differs."""

    @staticmethod
    @abstractmethod
    def outline(codec: Codec, record: Record) -> Outline:
        """Return what the printed result says of the proof. This computes nothing."""

    @abstractmethod
    def explain(self) -> Iterator[Block]:
        """
        Iterate over the blocks of the proof, for a referee; see :mod:`sage_affchab.proofs.exposition`.

        This is called after :meth:`replay`. The summary has defined `K`, `S` and "solution", and lists the assumptions.
        """


class RankMethod(Method):
    """A method whose proof rests on the rank: where that is only guessed, its list is conditional, never complete."""

    def is_prompt(self) -> bool:
        return self.setting.group.is_quickly_proved()

    def deserves_more_time(self) -> bool:
        return self.setting.group.deserves_more_time

    @property
    @abstractmethod
    def _is_settled(self) -> bool:
        """Whether there is no solution but the known ones, if the rank is the number of generators."""

    @property
    def is_complete(self) -> bool:
        return self._is_settled and not self.setting.group.knowledge().is_guessed

    @property
    def is_conditional(self) -> bool:
        return self._is_settled and self.setting.group.knowledge().is_guessed
