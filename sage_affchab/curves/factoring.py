"""Factorisation into proved primes, which gives up with a clear error rather than run for ever."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from .._sage import ZZ, pari
from ..errors import InputError, LimitError

#: A composite of up to this many digits is always factored; a longer one gets a brief attempt.
COMPOSITE_DIGITS = 55
_TRIAL_BOUND = 2**20
_RHO_DIGITS = 400


@lru_cache(maxsize=4096)
def is_proved_prime(number: Any) -> bool:
    """Return whether an integer is prime, with proof, whatever Sage's and PARI's settings are."""
    return bool(ZZ(number).is_prime(proof=True))


def _check_added_primes() -> None:
    """Stop unless all that was passed to ``pari.addprimes`` is prime: PARI never tests it."""
    for entry in map(ZZ, pari.addprimes()):
        if entry.ndigits() > _RHO_DIGITS:
            raise LimitError(
                f"a number of {entry.ndigits()} digits was passed to pari.addprimes, and is too long to prove prime "
                f"(the limit is {_RHO_DIGITS} digits): take it out with pari.removeprimes"
            )
        if not is_proved_prime(entry):
            raise InputError(
                f"{entry} was passed to pari.addprimes but is not a prime, so PARI's factorisations may be wrong: "
                f"take it out with pari.removeprimes({entry})"
            )


@contextmanager
def proved_primes() -> Iterator[None]:
    """Make every factor that PARI or Sage finds inside the block a proved prime. It also serves as a decorator."""
    from sage.structure.proof.all import arithmetic

    _check_added_primes()
    in_pari, in_sage = pari.default("factor_proven"), arithmetic()
    try:
        pari.default("factor_proven", 1)
        arithmetic(True)
        yield
    finally:
        arithmetic(in_sage)
        pari.default("factor_proven", in_pari)


def prime_divisors(number: Any, hints: Iterable = ()) -> tuple:
    """
    Return the primes that divide a non-zero integer, in increasing order. Each is proved prime.

    A long number is first split by its common factors with the integers ``hints``.
    """
    _check_added_primes()
    number = abs(ZZ(number))
    if number.ndigits() <= COMPOSITE_DIGITS:
        return _prime_divisors(number)
    primes: set = set()
    for hint in hints:
        common = number.gcd(hint)
        primes.update(_prime_divisors(common))
        number = number.prime_to_m_part(common)
    return tuple(sorted(primes.union(_prime_divisors(number))))


@lru_cache(maxsize=256)
@proved_primes()
def _prime_divisors(number: Any) -> tuple:
    if number == 0:
        raise ZeroDivisionError("every prime divides zero")
    if number.ndigits() <= COMPOSITE_DIGITS:
        return tuple(number.prime_divisors())
    primes: set = set()
    for rough in pari(number).factor(limit=_TRIAL_BOUND)[0]:
        # Flag 1 + 8 leaves out the quadratic sieve and the last, unbounded run of elliptic curves.
        parts = rough.factorint(11)[0] if ZZ(rough).ndigits() <= _RHO_DIGITS else [rough]
        for part in map(ZZ, parts):
            if part.ndigits() <= COMPOSITE_DIGITS:
                primes.update(part.prime_divisors())
            elif part.ndigits() <= _RHO_DIGITS and is_proved_prime(part):
                primes.add(part)
            else:
                raise LimitError(
                    f"the bad primes include those of a number of {part.ndigits()} digits that will not factor "
                    f"(the limit is {COMPOSITE_DIGITS} digits): give an equation and generators with smaller "
                    "coefficients, or pass its known prime factors to pari.addprimes first"
                )
    return tuple(sorted(primes))
