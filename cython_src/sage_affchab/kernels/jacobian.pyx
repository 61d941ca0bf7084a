"""
The group law of the generalised Jacobian of a smooth plane curve over R.

H is a fixed ample divisor at infinity, and classes are taken modulo H. A class is held as an effective divisor
E = (u(x), y - v(x)), which is reduced and avoids the cusps modulo p, together with the values T at the cusps of a
function with divisor E minus the class. The one operation is the flip: take f in L(kH) through some divisors, and
return its other zeros. Any f will do, so f is drawn until the result is again of the good form, and k is raised
if none is. Only units are ever inverted, so no digit is lost, whatever the divisors are modulo p.
"""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from cysignals.signals cimport sig_check
from libc.string cimport memset

from sage_affchab.kernels.linear cimport a_divide, echelon, is_coprime, null_vectors, trim_mod_p
from sage_affchab.kernels.polynomials cimport (
    a_mul, a_shift, accumulate, as_algebra, as_poly, monic, multiply, quotient, remainder, scale_by, series_inverse,
    times, trim,
)
from sage_affchab.kernels.ring cimport (
    Frame, indices, new_array, r_add, r_copy, r_dot, r_invert, r_is_unit, r_mul, r_neg, r_submul, resized, ring_t,
    scratch, stack, stack_pop,
)


cdef enum:
    DRAWS = 120
    MOST_LEVELS = 60


@cython.final
cdef class Level:
    """The space L(kH): its monomials and their leading coefficients at the cusps."""


@cython.final
cdef class Element:
    """A class in the generalised Jacobian: u and v, then the numerator and the denominator of T."""

    @property
    def degree(self):
        """The degree of the effective divisor."""
        return self.A.degree


@cython.final
cdef class Jacobian:
    """
    The generalised Jacobian of F = 0 with the cusps of ``torus``. ``unit`` vanishes at the affine ones, or is None.

    ``integral`` is the monic equation of ``lead(x) y``, where ``lead`` lists the leading coefficient of F in y, or
    is empty if that is 1. H has degree ``step``. ``spaces(k)`` returns the exponents of a basis of L(kH), for each
    cusp the indices of those with a leading term there, and the monic factor that the norm has besides the zeros.
    """

    def __init__(self, Bivariate F, Bivariate integral, lead, Bivariate unit, Torus torus, genus, step, spaces):
        self.ring, self.torus, self.F, self.integral, self.unit = F.ring, torus, F, integral, unit
        self.Fx, self.Fy, self.lead = F.derivative(False), F.derivative(True), F.ring.array(lead)
        self.genus, self.step, self.n, self.spaces, self.levels = genus, step, F.height - 1, spaces, {}

    cdef Level level(self, long k):
        cdef ring_t *R = &self.ring.R
        cdef Torus torus = self.torus
        cdef Level level = self.levels.get(k)
        cdef long m, i, size = torus.size
        cdef limb *xs
        cdef limb *ys
        if level is not None:
            return level
        monomials, tops, extraneous = self.spaces(k)
        level = Level.__new__(Level)
        level.degree, level.size, level.free = k * self.step, len(monomials), all(tops)
        level.exponents, level.extraneous = new_array(level.size, 2), self.ring.array(extraneous)
        for m in range(level.size):
            level.exponents.at[2 * m], level.exponents.at[2 * m + 1] = monomials[m]
            level.width, level.height = max(level.width, level.column(m) + 1), max(level.height, level.row(m) + 1)
        xs, ys = self.cusp_powers(torus.X, level.width), self.cusp_powers(torus.Y, level.height)
        level.leading = new_array(level.size * size, R.w)
        for i in range(torus.places):
            for m in tops[i]:
                a_mul(R, level.leading.at + m * size * R.w + torus.start(i),
                      xs + level.column(m) * size * R.w + torus.start(i),
                      ys + level.row(m) * size * R.w + torus.start(i), torus.place(i))
        self.levels[k] = level
        return level

    cdef limb *cusp_powers(self, Array base, long count) except NULL:
        cdef long i, stride = self.torus.size * self.ring.R.w
        cdef limb *powers = resized(&self.ring.R, self.torus.one.at, self.torus.size, self.torus.size * count)
        for i in range(1, count):
            self.torus.mul(powers + i * stride, powers + (i - 1) * stride, base.at)
        return powers

    cdef Element element(self, long degree):
        cdef ring_t *R = &self.ring.R
        cdef Element a = Element.__new__(Element)
        a.storage = new_array(2 * degree + 2 * self.torus.size, R.w)
        a.A, a.v = as_algebra(a.storage.at, degree), a.storage.at + degree * R.w
        a.top = a.v + degree * R.w
        a.bottom = a.top + self.torus.size * R.w
        r_copy(R, a.top, self.torus.one.at, self.torus.size)
        r_copy(R, a.bottom, self.torus.one.at, self.torus.size)
        return a

    cdef limb *monomials(self, Level level, Element a, limb *factor) except NULL:
        """Return ``factor x^i y^j`` on the divisor of ``a``, at index ``j width + i``."""
        cdef ring_t *R = &self.ring.R
        cdef long i, j, d = a.A.degree * R.w
        cdef limb *table = resized(R, factor, a.A.degree, level.width * level.height * a.A.degree)
        cdef limb *row = table
        cdef long *ends = indices(level.height)
        for i in range(level.size):
            ends[level.row(i)] = max(ends[level.row(i)], level.column(i))
        for j in reversed(range(level.height - 1)):
            ends[j] = max(ends[j], ends[j + 1])
        for j in range(level.height):
            if j:
                row += level.width * d
                a_mul(R, row, row - level.width * d, a.v, a.A)
            for i in range(ends[j]):
                a_shift(R, row + (i + 1) * d, row + i * d, a.A)
        return table

    cdef int vanishing(self, limb *rows, Level level, Element a) except -1:
        """Write the conditions for a function to vanish on ``a``."""
        cdef ring_t *R = &self.ring.R
        cdef long m, k, d = a.A.degree
        cdef limb *table
        if d:
            table = self.monomials(level, a, resized(R, R.one, 1, d))
            for m in range(level.size):
                for k in range(d):
                    r_copy(R, rows + (k * level.size + m) * R.w,
                           table + ((level.row(m) * level.width + level.column(m)) * d + k) * R.w, 1)
        return 0

    cdef int tangency(self, limb *rows, Level level, Element a) except -1:
        """Write the conditions for ``F_y f_x - F_x f_y`` to vanish on ``a``; this derivation has no zero."""
        cdef ring_t *R = &self.ring.R
        cdef long m, k, i, j, d = a.A.degree
        cdef limb *along_x = self.monomials(level, a, self.Fy.evaluate(a.v, a.A))
        cdef limb *along_y = self.monomials(level, a, self.Fx.evaluate(a.v, a.A))
        cdef limb *numbers = scratch(R, level.width + level.height)
        cdef limb *out
        for i in range(1, level.width + level.height):
            r_add(R, numbers + i * R.w, numbers + (i - 1) * R.w, R.one)
        for m in range(level.size):
            i, j = level.column(m), level.row(m)
            for k in range(d):
                out = rows + (k * level.size + m) * R.w
                if i:
                    r_mul(R, out, numbers + i * R.w, along_x + ((j * level.width + i - 1) * d + k) * R.w)
                if j:
                    r_submul(R, out, numbers + j * R.w, along_y + (((j - 1) * level.width + i) * d + k) * R.w)
        return 0

    cdef int eliminate(self, poly *out, Level level, limb *f) except -1:
        """Write the norm of ``f`` to ``out[0]``, and two polynomials whose quotient is ``lead y`` at its zeros."""
        cdef ring_t *R = &self.ring.R
        cdef long n = self.n, i, j, m, subset, sign, height = max(level.height, n)
        cdef limb *dense = scratch(R, level.width * height)
        cdef poly *g = <poly *>indices(2 * (height + 1))
        cdef poly *minors = <poly *>indices(2 << n)
        cdef poly power = as_poly(R.one, 1), top
        for m in range(level.size):
            r_copy(R, dense + (level.row(m) * level.width + level.column(m)) * R.w, f + m * R.w, 1)
        for j in reversed(range(level.height)):
            g[j] = trim(R, as_poly(dense + j * level.width * R.w, level.width))
            if self.lead.length and j + 1 < level.height:
                times(R, &power, power, as_poly(self.lead.at, self.lead.length))
                times(R, g + j, g[j], power)
        for j in reversed(range(n, height)):
            for i in range(n):
                accumulate(R, g + j - n + i, g[j], self.integral.row(i), True)
        # Row i of the matrix of f holds f y^i. minors[subset] is the minor of the first rows in those columns.
        minors[0] = as_poly(R.one, 1)
        for i in range(n):
            if i:
                top = g[n - 1]
                for j in reversed(range(n)):
                    g[j] = g[j - 1] if j else as_poly(NULL, 0)
                    accumulate(R, g + j, top, self.integral.row(j), True)
            for subset in range(1, 1 << n):
                if popcount(subset) != i + 1:
                    continue
                sign = 0
                for j in reversed(range(n)):
                    if subset >> j & 1:
                        if i:
                            accumulate(R, minors + subset, g[j], minors[subset ^ (1 << j)], sign)
                        else:
                            minors[subset] = g[j]
                        sign ^= 1
            sig_check()
        subset = (1 << n) - 1
        quotient(R, out, minors[subset], as_algebra(level.extraneous.at, level.extraneous.length))
        out[0] = as_poly(resized(R, out.at, out.length, level.degree + 1), level.degree + 1)
        out[1] = minors[subset ^ 2] if n > 1 else self.integral.row(0)
        out[2] = minors[subset ^ 1]
        return 0

    cdef Element residual(self, poly u, poly *parts, Element avoid):
        """Return the divisor with this ``u``, made monic, or None if it is not of the good form."""
        cdef ring_t *R = &self.ring.R
        cdef long i, d = u.length - 1
        cdef Element c = self.element(d)
        cdef limb *top = scratch(R, 3 * d + 1)
        cdef limb *bottom = top + d * R.w
        cdef limb *other = bottom + d * R.w
        cdef poly whole
        if not r_is_unit(R, u.at + d * R.w):
            return None
        if d == 0:
            return c
        r_invert(R, top, u.at + d * R.w)
        r_copy(R, c.A.low, u.at, d)
        scale_by(R, c.A.low, d, top)
        for i in range(d):
            r_add(R, other + d * R.w, other + d * R.w, R.one)
            r_mul(R, other + i * R.w, other + d * R.w, u.at + (i + 1) * R.w)
        if not is_coprime(R, as_poly(other, d), c.A):
            return None
        if avoid is not None:
            monic(R, &whole, avoid.A)
            if not is_coprime(R, whole, c.A):
                return None
        remainder(R, top, parts[1], c.A)
        remainder(R, bottom, parts[2], c.A)
        if self.lead.length:
            remainder(R, other, as_poly(self.lead.at, self.lead.length), c.A)
            a_mul(R, bottom, bottom, other, c.A)
        if not a_divide(R, c.v, top, bottom, c.A):
            return None
        for i in range(d):
            r_neg(R, c.v + i * R.w, c.v + i * R.w)
        return c

    cdef limb *draw(self, Level level, limb *basis, long dimension) except NULL:
        """Return a random combination of ``basis`` that is not zero modulo p."""
        cdef ring_t *R = &self.ring.R
        cdef limb *weights = scratch(R, dimension)
        cdef limb *f = scratch(R, level.size)
        cdef long i
        if dimension == 1:
            return basis
        while trim_mod_p(R, as_poly(weights, dimension)).length == 0:
            for i in range(dimension * R.f):
                self.seed = self.seed * 6364136223846793005UL + 1442695040888963407UL
                weights[i * R.n] = (self.seed >> 33) % R.p
        for i in range(level.size):
            r_dot(R, f + i * R.w, weights, 1, basis + i * R.w, level.size, dimension)
        return f

    cdef limb *at_cusps(self, Level level, limb *f) except NULL:
        cdef ring_t *R = &self.ring.R
        cdef limb *values = scratch(R, self.torus.size)
        cdef long i
        for i in range(self.torus.size):
            r_dot(R, values + i * R.w, f, 1, level.leading.at + i * R.w, self.torus.size, level.size)
        return values

    cdef long draws(self, long dimension) noexcept:
        """A draw fails with a chance of a few in q, unless the class is special and all draws fail."""
        return 1 if dimension == 1 else min(4 * dimension * dimension, 2 + DRAWS // <long>self.ring.R.q)

    cdef Element flip(self, Element a, bint twice, Element b, Element avoid, long least=0, bint etale=False):
        """
        Return ``-a - b``, or ``-2a - b`` if ``twice``, with no x in common with ``avoid``.

        The divisors of a and b must be disjoint modulo p; b and ``avoid`` may be None. The result has degree
        ``least`` or more; if ``etale``, then x is a parameter all along it, and ``unit`` has no zero on it.
        """
        cdef ring_t *R = &self.ring.R
        cdef size_t mark = stack.top, inner
        cdef long da = a.A.degree, total = da * (1 + twice) + (0 if b is None else b.A.degree)
        cdef long k, first = (total + max(self.genus, least) + self.step - 1) // self.step
        cdef limb *rows
        cdef limb *basis
        cdef limb *f
        cdef limb *values
        cdef long *pivots
        cdef poly parts[3]
        cdef poly u
        cdef Level level
        cdef Element c
        for k in range(first, first + MOST_LEVELS):
            stack_pop(mark)
            level = self.level(k)
            # The zeros of a polynomial in x alone are whole fibres, which are not of the good form.
            if level.size <= total or not level.free or (level.height == 1 and self.n > 1):
                continue
            rows, pivots = scratch(R, total * level.size), indices(total)
            self.vanishing(rows, level, a)
            if twice and da:
                self.tangency(rows + da * level.size * R.w, level, a)
            if b is not None:
                self.vanishing(rows + da * (1 + twice) * level.size * R.w, level, b)
            if echelon(R, rows, total, level.size, level.size, pivots) < total:
                continue
            basis = null_vectors(R, rows, total, level.size, pivots, total)
            inner = stack.top
            for _ in range(self.draws(level.size - total)):
                stack_pop(inner)
                f = self.draw(level, basis, level.size - total)
                values = self.at_cusps(level, f)
                if not self.torus.is_unit(values):
                    continue
                self.eliminate(parts, level, f)
                quotient(R, &u, parts[0], a.A)
                if twice:
                    quotient(R, &u, u, a.A)
                if b is not None:
                    quotient(R, &u, u, b.A)
                c = self.residual(u, parts, avoid)
                if c is None or etale and not is_coprime(R, as_poly(self.Fy.evaluate(c.v, c.A), c.A.degree), c.A):
                    continue
                if etale and self.unit is not None:
                    if not is_coprime(R, as_poly(self.unit.evaluate(c.v, c.A), c.A.degree), c.A):
                        continue
                r_copy(R, c.top, values, self.torus.size)
                self.divide_out(c, a)
                if twice:
                    self.divide_out(c, a)
                if b is not None:
                    self.divide_out(c, b)
                stack_pop(mark)
                return c
        raise ArithmeticError("no function has a residual divisor in general position")

    cdef Element apart(self, Element a, Element b):
        """Return the class of ``a``, with no x in common with ``b``."""
        cdef poly u
        monic(&self.ring.R, &u, a.A)
        if is_coprime(&self.ring.R, u, b.A):
            return a
        return self.flip(self.flip(a, False, None, None), False, None, b)

    cdef Element multiple(self, Element a, m, Element centre):
        """
        Return ``m a``, by the digits of m in base -2: each flip doubles, adds and negates.

        A result that should be zero modulo p is kept off the ``centre``, and has no smaller divisor than that.
        """
        cdef list digits
        cdef long i
        digits, start = chain(m)
        cdef Element total = a if start else self.element(0)
        for i in reversed(range(len(digits))):
            if i:
                total = self.flip(total, True, a if digits[i] else None, a if digits[i - 1] else None)
            else:
                total = self.flip(total, True, a if digits[i] else None, centre,
                                  0 if centre is None else centre.A.degree)
        return total

    cdef Element centre(self):
        """Return the fixed divisor of class zero to which other such divisors are moved."""
        if self.reference is None:
            self.reference = self.flip(self.element(0), False, None, None, max(2 * self.genus - 1, 1), True)
        return self.reference

    cdef limb *close(self, Element a, poly *u) except? NULL:
        """
        If ``a`` is zero in the Jacobian modulo p, move it next to the centre; otherwise return NULL.

        The function that is returned by its values at the cusps has the divisor ``a + (E - centre)``, where E is
        congruent to the centre modulo p, and its x are the roots of the monic ``u``.
        """
        cdef ring_t *R = &self.ring.R
        cdef Element centre = self.centre()
        a = self.apart(a, centre)
        cdef long i, da = a.A.degree, total = da + centre.A.degree
        if total % self.step:
            return NULL
        cdef Level level = self.level(total // self.step)
        cdef limb *rows = scratch(R, total * level.size)
        cdef long *pivots = indices(total)
        cdef limb *values
        cdef limb *bottom = scratch(R, self.torus.size)
        cdef limb *f
        cdef poly parts[3]
        self.vanishing(rows, level, a)
        self.vanishing(rows + da * level.size * R.w, level, centre)
        if echelon(R, rows, total, level.size, level.size, pivots) == level.size:
            return NULL
        for i in range(da):
            if pivots[i] < 0:
                raise ArithmeticError("a divisor of large degree is special")
        f = null_vectors(R, rows, total, level.size, pivots, level.size - 1)
        values = self.at_cusps(level, f)
        self.torus.mul(values, values, a.bottom)
        self.torus.mul(bottom, a.top, centre.top)
        self.torus.divide(values, values, bottom)
        if u != NULL:
            self.eliminate(parts, level, f)
            quotient(R, u, parts[0], a.A)
            r_invert(R, bottom, u.at + centre.A.degree * R.w)
            scale_by(R, u.at, u.length, bottom)
        return values

    def zero(self):
        """Return the neutral element."""
        return self.element(0)

    def point(self, x, y):
        """Return the class of an integral point that meets no cusp."""
        cdef Element a = self.element(1)
        self.ring.read(a.A.low, x)
        r_neg(&self.ring.R, a.A.low, a.A.low)
        self.ring.read(a.v, y)
        return a

    def effective(self, u, v):
        """Return the class of a divisor of the good form; ``u`` lists the coefficients below the leading one."""
        cdef Element a = self.element(len(u))
        cdef Array both = self.ring.array([*u, *v])
        if len(u) != len(v):
            raise ValueError("u and v have different lengths")
        r_copy(&self.ring.R, a.storage.at, both.at, both.length)
        return a

    def divisor(self, Element a not None):
        """Invert :meth:`effective`."""
        return self.ring.integers(a.A.low, a.A.degree), self.ring.integers(a.v, a.A.degree)

    def enter(self, long k, conditions, norm):
        """Return what :meth:`move` does, without the function."""
        found = self.move(k, conditions, norm)
        return None if found is None else found[:2]

    def move(self, long k, conditions, norm):
        """
        Move any effective divisor E into general position, even if it meets the cusps modulo p.

        The ``conditions`` cut out L(kH - E) and are independent modulo p. The primitive polynomial ``norm`` vanishes
        at the x of E. Return the class of the other zeros of a function in that space, the function's values at
        the cusps, which need not be units, and its coefficients; or None if k is too small.
        """
        cdef ring_t *R = &self.ring.R
        cdef Level level = self.level(k)
        cdef long i, j, total = len(conditions), d = level.degree - total, columns = d + 2
        cdef Array rows = self.ring.array([value for row in conditions for value in row]), u = self.ring.array(norm)
        cdef limb *system
        cdef limb *basis
        cdef limb *f
        cdef limb *rest
        cdef long *pivots
        cdef poly parts[3]
        cdef Element c
        if rows.length != total * level.size or u.length != total + 1:
            raise ValueError("the conditions do not fit the space")
        with Frame():
            pivots = indices(level.degree + total + 1)
            if level.size <= total or not level.free:
                return None
            if echelon(R, rows.at, total, level.size, level.size, pivots) < total:
                return None
            basis = null_vectors(R, rows.at, total, level.size, pivots, total)
            for _ in range(self.draws(level.size - total)):
                f = self.draw(level, basis, level.size - total)
                self.eliminate(parts, level, f)
                # ``norm`` need not be monic, so the division by it is a linear system.
                system, rest = scratch(R, (level.degree + 1) * columns), scratch(R, d + 1)
                for i in range(level.degree + 1):
                    for j in range(max(0, i - total), min(i, d) + 1):
                        r_copy(R, system + (i * columns + j) * R.w, u.at + (i - j) * R.w, 1)
                    r_copy(R, system + (i * columns + d + 1) * R.w, parts[0].at + i * R.w, 1)
                echelon(R, system, level.degree + 1, columns, d + 1, pivots)
                for i in range(level.degree + 1):
                    if pivots[i] >= 0:
                        r_copy(R, rest + pivots[i] * R.w, system + (i * columns + d + 1) * R.w, 1)
                c = self.residual(as_poly(rest, d + 1), parts, None)
                if c is None:
                    continue
                if self.unit is None or is_coprime(R, as_poly(self.unit.evaluate(c.v, c.A), d), c.A):
                    values = self.ring.integers(self.at_cusps(level, f), self.torus.size)
                    return c, values, self.ring.integers(f, level.size)

    def twist(self, Element a, values):
        """Return ``a`` plus the divisor of a function with these ``values`` at the cusps."""
        cdef Element c = self.element(a.A.degree)
        cdef Array unit = self.ring.array(values)
        if unit.length != self.torus.size or not self.torus.is_unit(unit.at):
            raise ValueError("not a unit at every cusp")
        r_copy(&self.ring.R, c.storage.at, a.storage.at, a.storage.length)
        self.torus.mul(c.bottom, c.bottom, unit.at)
        return c

    def negative(self, Element a not None, Element b=None):
        """Return ``-a``, or ``-a - b``."""
        with Frame():
            return self.flip(a if b is None else self.apart(a, b), False, b, None)

    def multiply(self, Element a not None, m):
        """Return ``m a``."""
        with Frame():
            return self.multiple(a, int(m), None)

    def kills(self, m, Element a not None):
        """Return whether ``m a`` is zero in the Jacobian modulo p."""
        with Frame():
            return self.close(self.multiple(a, int(m), self.centre()), NULL) != NULL

    def principal(self, Element a not None):
        """Over a field, return the values at the cusps of a function with divisor ``a``, or None if there is none."""
        cdef limb *values
        with Frame():
            values = self.close(a, NULL)
            return None if values == NULL else self.ring.integers(values, self.torus.size)

    def set_jets(self, x, y):
        """Give the series of x and y at a rational point, with ``3 genus + step + 6`` terms, for :meth:`key`."""
        self.jet_x, self.jet_y = self.ring.array(x), self.ring.array(y)

    cdef Array jets(self, Level level):
        cdef ring_t *R = &self.ring.R
        cdef long m, length = self.jet_x.length
        cdef algebra A = as_algebra(NULL, length)
        cdef limb *xs = resized(R, R.one, 1, length * level.width)
        cdef limb *ys = resized(R, R.one, 1, length * level.height)
        cdef Array table = new_array(level.size * length, R.w)
        for m in range(1, level.width):
            a_mul(R, xs + m * length * R.w, xs + (m - 1) * length * R.w, self.jet_x.at, A)
        for m in range(1, level.height):
            a_mul(R, ys + m * length * R.w, ys + (m - 1) * length * R.w, self.jet_y.at, A)
        for m in range(level.size):
            a_mul(R, table.at + m * length * R.w, xs + level.column(m) * length * R.w,
                  ys + level.row(m) * length * R.w, A)
        return table

    def key(self, Element a not None):
        """
        Over a field, return a hash of the class of ``a`` in the Jacobian. Distinct classes rarely share one.

        The two functions of L(kH - E) that vanish most at the chosen point have a quotient that depends on the class
        alone, up to an affine map. The hash is the start of its series.
        """
        cdef ring_t *R = &self.ring.R
        cdef long i, j, d = a.A.degree, length = self.jet_x.length, terms = self.genus + 4, dimension, last, second
        cdef Level level = self.level((d + max(2 * self.genus - 1, 2) + self.step - 1) // self.step)
        cdef limb *rows
        cdef limb *basis
        cdef limb *series
        cdef limb *ratio
        cdef long *pivots
        with Frame():
            if level.jets is None:
                level.jets = self.jets(level)
            rows, pivots = scratch(R, d * level.size), indices(level.size + d)
            self.vanishing(rows, level, a)
            dimension = level.size - echelon(R, rows, d, level.size, level.size, pivots)
            basis = null_vectors(R, rows, d, level.size, pivots, level.size - dimension)
            series, ratio = scratch(R, dimension * length), scratch(R, terms)
            for i in range(dimension):
                for j in range(length):
                    r_dot(R, series + (i * length + j) * R.w, basis + i * level.size * R.w, 1,
                          level.jets.at + j * R.w, length, level.size)
            if dimension < 2 or echelon(R, series, dimension, length, length - terms + 1, pivots) < dimension:
                raise ArithmeticError("the series at the chosen point are too short")
            last, second = (0, 1) if pivots[0] > pivots[1] else (1, 0)
            for i in range(2, dimension):
                if pivots[i] > pivots[second]:
                    last, second = (i, last) if pivots[i] > pivots[last] else (last, i)
            multiply(R, ratio, as_poly(series + (second * length + pivots[second]) * R.w, terms),
                     as_poly(series_inverse(R, as_poly(series + (last * length + pivots[last]) * R.w, terms), terms),
                             terms), terms)
            if pivots[last] - pivots[second] < terms:
                memset(ratio + (pivots[last] - pivots[second]) * R.w, 0, R.w * sizeof(limb))
            return PyBytes_FromStringAndSize(<char *>ratio, terms * R.w * sizeof(limb))


cdef tuple chain(m):
    """Return the d of the steps t -> -2t - d that lead to ``m``, the last first, and the start, which is 0 or 1."""
    cdef list digits = []
    while m:
        digits.append(m & 1)
        # A class cannot be added to its own double in one flip, so only a bare doubling starts from it.
        if m == -2:
            return digits, 1
        m = (-m - (m & 1)) >> 1
    return digits, 0


def cheaper_sign(m):
    """Return whichever of ``m`` and ``-m`` is the quicker to multiply by."""
    m = int(m)
    return -m if m != 1 and len(chain(-m)[0]) < len(chain(m)[0]) else m


cdef inline long popcount(long bits) noexcept:
    cdef long count = 0
    while bits:
        bits &= bits - 1
        count += 1
    return count
