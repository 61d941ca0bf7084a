"""Integer factorisation that gives up with a clear error rather than run for ever."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from .._sage import ZZ, pari
from ..errors import LimitError

#: A composite of up to this many digits is always factored; a longer one gets a brief attempt.
COMPOSITE_DIGITS = 55
_TRIAL_BOUND = 2**20
_RHO_DIGITS = 400


@lru_cache(maxsize=256)
def prime_divisors(number: Any) -> tuple:
    """Return the primes that divide a non-zero integer, in increasing order."""
    number = abs(ZZ(number))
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
            elif part.ndigits() <= _RHO_DIGITS and part.is_prime():
                primes.add(part)
            else:
                raise LimitError(
                    f"the bad primes include those of a number of {part.ndigits()} digits that will not factor "
                    f"(the limit is {COMPOSITE_DIGITS} digits): give an equation and generators with smaller "
                    "coefficients, or pass its known prime factors to pari.addprimes first"
                )
    return tuple(sorted(primes))
