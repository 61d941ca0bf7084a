r"""
A parser for equations and rational functions as people type or paste them. No text is ever evaluated.

The grammar, after Unicode and LaTeX have been reduced to plain tokens, is::

    equation = sum ["=" sum]
    sum      = product {("+" | "-") product}
    product  = power {["*" | "/"] power}
    power    = {"+" | "-"} atom ["^" power]
    atom     = integer | name | "(" sum ")" | "\frac" atom atom

Every product is sized before it is computed, so that absurd input is refused at once.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any, NamedTuple, NoReturn

from .._sage import QQ, ZZ
from ..errors import InputError, LimitError

#: The largest total degree of an equation or a function.
MOST_DEGREE = 100
#: The most decimal digits in a coefficient.
MOST_DIGITS = 10_000
#: The most characters in a text.
MOST_CHARACTERS = 100_000
_MOST_DEPTH = 100
_MOST_WORK = 5_000_000  # products of machine words, roughly

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"
_PLAIN = str.maketrans(_RAISED + "₀₁₂₃₄₅₆₇₈₉−–—‐‑‒﹣－·⋅∙•×∗⁄∕÷＋＝ˆ", "0123456789-+0123456789--------******///+=^")
_LETTER = "A-Za-zα-ωΑ-Ω"
_TOKEN = re.compile(
    rf"""(?P<skip>[\s$&\u200b\u2062\ufeff]+|\\(?:left|right|q?quad|displaystyle)(?![a-z])|\\[,;:!\ ()\[\]]
        |[.,;][\s$]*\Z)
    |(?P<decimal>[0-9]*\.[0-9]+)
    |(?P<number>[0-9]+)
    |(?P<raised>[{_RAISED}]+)
    |(?P<frac>\\[dt]?frac)
    |(?P<times>\\cdot|\\times)
    |(?P<name>\\?[{_LETTER}]+(?:_\{{[0-9]+\}}|_?[0-9₀-₉]+)?)
    |(?P<other>\*\*|==|.)""",
    re.VERBOSE | re.DOTALL,
)
_CLOSING = {"(": ")", "{": "}", "[": "]"}


class _Token(NamedTuple):
    kind: str  # "number", "name", "frac", "end", or the symbol itself
    text: str
    position: int


def _refuse(text: str, position: int, cause: str, error: type[InputError] = InputError) -> NoReturn:
    start, end = max(position - 30, 0), position + 30
    excerpt = ("..." if start else "") + text[start:end] + ("..." if end < len(text) else "")
    raise error(f"cannot read {excerpt!r} at position {position + 1}: {cause}")


def _tokens(text: str) -> list[_Token]:
    if len(text) > MOST_CHARACTERS:
        raise LimitError(f"the text is above the limit of {MOST_CHARACTERS} characters: give a smaller model")
    tokens = []
    for match in _TOKEN.finditer(text):
        kind, word, at = str(match.lastgroup), match.group().translate(_PLAIN), match.start()
        if kind == "decimal":
            _refuse(text, at, f"{word} is a decimal, which may be rounded; write a fraction such as 1/2")
        elif kind == "raised":
            tokens += [_Token("^", "^", at), _Token("(", "(", at)]
            tokens += [token._replace(position=at) for token in _tokens(word)[:-1]] + [_Token(")", ")", at)]
        elif kind == "name":
            tokens.append(_Token(kind, re.sub(r"[\\{}]", "", word), at))
        elif kind in ("number", "frac"):
            tokens.append(_Token(kind, word, at))
        elif kind != "skip":
            symbol = "*" if kind == "times" else {"**": "^", "==": "="}.get(word, word)
            if symbol not in "+-*/^=(){}[],":
                _refuse(text, at, f"{word!r} has no meaning here; use integers, variables, + - * / ^ = and brackets")
            tokens.append(_Token(symbol, word, at))
    return [*tokens, _Token("end", "", len(text))]


def _split(word: str, names: Iterable[str]) -> list[str] | None:
    """Return ``word`` as a juxtaposition of ``names``, if it is one."""
    ordered = sorted(names, key=len, reverse=True)
    parts = re.findall("|".join(map(re.escape, ordered)), word) if ordered else []
    return parts if "".join(parts) == word else None


def _constants(field: Any) -> dict[str, Any]:
    return {} if field is QQ else {field.variable_name(): field.gen()}


def variables(text: str, field: Any = QQ) -> list[str]:
    """Return the variables in ``text``, sorted. A word such as ``xy`` that is made of other names is their product."""
    tokens, constants = _tokens(text), _constants(field)
    words = {token.text for token in tokens if token.kind == "name"}
    if len(words) > _MOST_DEPTH:
        raise InputError(f"the text has {len(words)} different words: give one equation in two variables")
    found: set[str] = set()
    for word in sorted(words, key=lambda word: (len(word), word)):
        found.update(_split(word, {"x", "y", *found, *constants}) or [word])
    found -= set(constants)
    for token, following in zip(tokens, tokens[1:]):
        if token.text in found and token.text.isalpha() and len(token.text) > 1 and following.kind in _CLOSING:
            _refuse(
                text,
                token.position,
                f"{token.text}(...) is not a polynomial; write * for a product, and for an "
                "irrational coefficient give a number field and use the name of its generator",
            )
    return sorted(found)


def is_equation(text: str) -> bool:
    """Return whether ``text`` has an equals sign."""
    return any(token.kind == "=" for token in _tokens(text))


def digits(polynomial: Any) -> int:
    """Return about the most decimal digits in a coefficient of ``polynomial``."""
    rationals = (r for c in polynomial.coefficients() for r in c.list())
    return max((int(r.height().nbits()) for r in rationals), default=0) * 30103 // 100000


class _Parser:
    """Recursive descent. A value is a pair (numerator, denominator), with denominator 1 if it is a polynomial."""

    def __init__(self, text: str, ring: Any, polynomial: bool) -> None:
        self.text, self.ring, self.polynomial = text, ring, polynomial
        self.one = ring.one()
        self.names = {name: ring(c) for name, c in _constants(ring.base_ring()).items()} | ring.gens_dict()
        self.pending = [part for token in _tokens(text) for part in self._resolve(token)][::-1]
        self.depth = self.work = 0

    def _resolve(self, token: _Token) -> list[_Token]:
        if token.kind != "name":
            return [token]
        parts = _split(token.text, self.names)
        if parts is None:
            self.refuse(token, f"the name {token.text} is unknown; use only {', '.join(self.names)}")
        return [token._replace(text=part) for part in parts]

    @property
    def next(self) -> _Token:
        return self.pending[-1]

    def refuse(self, token: _Token, cause: str, error: type[InputError] = InputError) -> NoReturn:
        _refuse(self.text, token.position, cause, error)

    def too_large(self, token: _Token, cause: str) -> NoReturn:
        self.refuse(token, f"{cause}; check the exponents, or give a smaller model", LimitError)

    def accept(self, *kinds: str) -> _Token | None:
        return self.pending.pop() if self.next.kind in kinds else None

    def expect(self, kind: str) -> None:
        if not self.accept(kind):
            wanted, found = ("the end" if k == "end" else repr(t) for k, t in ((kind, kind), self.next[:2]))
            self.refuse(self.next, f"expected {wanted} but found {found}; check the brackets and operators")

    def multiply(self, a: Any, b: Any, at: _Token) -> Any:
        if a == self.one or b == self.one:
            return a * b
        if a.degree() + b.degree() > MOST_DEGREE:
            self.too_large(at, f"the degree is above the limit of {MOST_DEGREE}")
        size = digits(a) + digits(b)
        if size > MOST_DIGITS:
            self.too_large(at, f"a coefficient is above the limit of {MOST_DIGITS} digits")
        m, n = len(a.exponents()), len(b.exponents())
        self.work += m * n * (1 + size // 20) * self.ring.base_ring().degree() ** 2 + 20 * (m + n)
        if self.work > _MOST_WORK:
            self.too_large(at, "the expression is too large to expand")
        return a * b

    def times(self, a: tuple, b: tuple, at: _Token) -> tuple:
        return self.multiply(a[0], b[0], at), self.multiply(a[1], b[1], at)

    def inverse(self, a: tuple, at: _Token) -> tuple:
        if not a[0]:
            self.refuse(at, "this divides by zero; check the denominator")
        if a[0].is_constant():
            return a[1] * ~a[0].constant_coefficient(), self.one
        if self.polynomial:
            self.refuse(at, "this divides by a variable; multiply the equation by its denominators")
        return a[1], a[0]

    def sum(self) -> tuple:
        top, bottom = self.product()
        while (at := self.next).kind in ("+", "-"):
            a, b = self.product()
            if b != bottom:
                top, a, bottom = (self.multiply(*pair, at) for pair in ((top, b), (a, bottom), (bottom, b)))
            top += a
        return top, bottom

    def product(self) -> tuple:
        value, divided = self.power(), False
        while (at := self.next).kind in ("*", "/", "name", "number", "frac", *_CLOSING):
            if at.kind == "number":
                self.refuse(at, f"an operator is missing before {at.text[:20]}; write * or ^")
            if not self.accept("*", "/") and divided and not self.polynomial:
                self.refuse(at, "a/bc is ambiguous; write a/(b*c) or (a/b)*c")
            divided, factor = at.kind == "/", self.power()
            value = self.times(value, self.inverse(factor, at) if divided else factor, at)
        return value

    def power(self) -> tuple:
        sign = 1
        while token := self.accept("+", "-"):
            sign = -sign if token.kind == "-" else sign
        self.descend(1)
        value = self.atom()
        if at := self.accept("^"):
            value = self.raised(value, self.power(), at)
        self.descend(-1)
        return sign * value[0], value[1]

    def descend(self, step: int) -> None:
        self.depth += step
        if self.depth > _MOST_DEPTH:
            self.refuse(self.next, f"the nesting is deeper than {_MOST_DEPTH}; expand the expression", LimitError)

    def raised(self, base: tuple, exponent: tuple, at: _Token) -> tuple:
        if exponent[1] != 1 or not exponent[0].is_constant() or exponent[0].constant_coefficient() not in ZZ:
            self.refuse(at, "the exponent is not an integer; give a polynomial expression")
        n = ZZ(exponent[0].constant_coefficient())
        if abs(n) > 4 * MOST_DIGITS:
            self.too_large(at, f"the exponent is above the limit of {4 * MOST_DIGITS}")
        base, value = self.inverse(base, at) if n < 0 else base, (self.one, self.one)
        for bit in abs(n).binary():
            value = self.times(value, value, at)
            value = self.times(value, base, at) if bit == "1" else value
        return value

    def atom(self) -> tuple:
        token = self.pending.pop()
        if token.kind == "number":
            if len(token.text) > MOST_DIGITS:
                self.too_large(token, f"a coefficient is above the limit of {MOST_DIGITS} digits")
            return self.ring(ZZ(token.text.lstrip("0") or "0")), self.one
        if token.kind == "name":
            return self.names[token.text], self.one
        if token.kind == "frac":
            self.descend(1)
            value = self.times(self.atom(), self.inverse(self.atom(), token), token)
            self.descend(-1)
            return value
        if token.kind not in _CLOSING:
            found = "the text ends" if token.kind == "end" else f"found {token.text!r}"
            self.refuse(token, f"expected a number, a variable or a bracket, but {found}; add the missing term")
        value = self.sum()
        self.expect(_CLOSING[token.kind])
        return value

    def nested(self) -> Any:
        if not (opening := self.accept("[")):
            return self.sum()[0]
        self.descend(1)
        items = [] if self.next.kind == "]" else [self.nested()]
        while self.accept(","):
            items.append(self.nested())
        self.expect(_CLOSING[opening.kind])
        self.descend(-1)
        return items


def parse_equation(text: str, ring: Any) -> Any:
    """Return the left side minus the right side, if there is one, as an element of the multivariate ``ring``."""
    parser = _Parser(text, ring, polynomial=True)
    left = parser.sum()[0]
    right = parser.sum()[0] if parser.accept("=") else 0
    parser.expect("end")
    return left - right


def parse_function(text: str, ring: Any) -> Any:
    """Return an element of the fraction field of the multivariate ``ring``."""
    parser = _Parser(text, ring, polynomial=False)
    top, bottom = parser.sum()
    parser.expect("end")
    return ring.fraction_field()(top, bottom)


def parse_list(text: str, ring: Any) -> Any:
    """Return the nested lists of polynomials that ``text`` writes with square brackets."""
    parser = _Parser(text, ring, polynomial=True)
    items = parser.nested()
    parser.expect("end")
    return items
