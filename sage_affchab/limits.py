"""The stated limits of the package, and the checks of the user's numbers against them."""

from __future__ import annotations

from operator import index
from typing import Any

from .errors import InputError, LimitError

#: The largest total degree of the equation or of a unit, the same for the smaller of its two partial degrees, the
#: largest genus, and the largest number of geometric cusps.
MOST_DEGREE, MOST_SHEETS, MOST_GENUS, MOST_CUSPS = 40, 8, 15, 30
#: The most digits in a coefficient of the equation.
MOST_DIGITS = 300
#: The largest degree of the base field, and the most primes in S.
MOST_FIELD_DEGREE, MOST_PRIMES = 12, 50
#: The most digits in the discriminant of a field whose class group and units are needed.
MOST_DISCRIMINANT_DIGITS = 40
#: The same for a field of a 2-descent; above it the rank is left unproved.
MOST_DESCENT_DIGITS = 36
#: The largest absolute precision, and the same at a prime of residue degree above 1.
MOST_PRECISION = 2000
MOST_PRECISION_IN_EXTENSIONS = 400
#: The largest residue field of the auxiliary prime.
LARGEST_RESIDUE_FIELD = 10**6
#: The largest size in bytes of the series of all residue discs.
MOST_MEMORY = 4 * 10**9
#: The largest number of distinct pairs (U, b) that is solved, and of reduction types that is listed.
MOST_PAIRS = 20000
MOST_TYPES = 100000


def check_limit(value: Any, limit: int, what: str, advice: str) -> None:
    """Refuse a ``value`` above its ``limit``."""
    if value > limit:
        raise LimitError(f"{what} is {value}, above the limit of {limit}: {advice}")


def read_integer(value: Any, name: str, least: int) -> int:
    """Return ``value`` if it is an integer from ``least`` on."""
    try:
        if not isinstance(value, bool) and index(value) >= least:
            return index(value)
    except TypeError:
        pass
    raise InputError(f"{name}={value!r} is not allowed: give an integer that is at least {least}")


def read_seconds(value: Any) -> float | None:
    """Return a time limit as a number of seconds, or None."""
    try:
        if value is None or (not isinstance(value, (bool, str)) and float(value) >= 0):
            return None if value is None else float(value)
    except (TypeError, ValueError):
        pass
    raise InputError(f"time_limit={value!r} is not allowed: give a number of seconds, or None")


def check_prime(prime: Any) -> None:
    """Refuse an auxiliary prime that is too large."""
    if prime.norm > LARGEST_RESIDUE_FIELD:
        raise LimitError(
            f"the residue field of p = {prime} is above the limit of {LARGEST_RESIDUE_FIELD} elements: "
            "choose a smaller prime"
        )


def check_precision(prec: Any, prime: Any, series: int = 0) -> int:
    """Return ``prec`` as an integer, if that many digits can be had with so many ``series`` on every residue disc."""
    prec = read_integer(prec, "prec", 1)
    if prec > (most := MOST_PRECISION if prime.f == 1 else MOST_PRECISION_IN_EXTENSIONS):
        raise LimitError(f"prec={prec} is above the limit of {most} digits: ask for fewer")
    if prime.norm * series * prec * prec * int(prime.norm).bit_length() // 8 > MOST_MEMORY:
        raise LimitError(
            f"{prec} digits on all residue discs at p = {prime} would need more than the limit of "
            f"{MOST_MEMORY // 10**9} GB: choose a smaller prime, or fewer digits"
        )
    return prec
