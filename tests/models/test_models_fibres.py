"""Special fibres, against PARI's Tate algorithm and Liu's algorithm, and against intersection theory."""

import pickle
from collections import Counter
from random import Random

import pytest

from sage_affchab._sage import GF, QQ, ZZ, NumberField, PolynomialRing, latex, next_prime, pari, prod, vector
from sage_affchab.curves.curve import Curve
from sage_affchab.curves.points import Point
from sage_affchab.errors import InputError, LimitError
from sage_affchab.models import RegularModel, factorisation, regular_model, resolution, univariate

x, y = PolynomialRing(QQ, "x,y").gens()
t = PolynomialRing(QQ, "x").gen()


def minimal_fibre(model):
    """Contract the exceptional curves, in genus at least 1, by adjunction; return what is left of the fibre."""
    pairing = [list(row) for row in model.intersection_matrix()]
    counts, genera = list(model.multiplicities()), list(model.arithmetic_genera())
    while (k := next((i for i, g in enumerate(genera) if g == 0 and pairing[i][i] == -1), None)) is not None:
        keep, row = [i for i in range(len(counts)) if i != k], pairing[k]
        genera = [genera[i] + row[i] * (row[i] - 1) // 2 for i in keep]
        pairing = [[pairing[i][j] + row[i] * row[j] for j in keep] for i in keep]
        counts = [counts[i] for i in keep]
    return sorted(counts)


def check_adjunction(model):
    pairing, counts, genera = model.intersection_matrix(), model.multiplicities(), model.arithmetic_genera()
    assert not pairing * vector(ZZ, counts) and pairing.rank() == len(counts) - 1
    degree = sum(m * (2 * g - 2 - pairing[i, i]) for i, (m, g) in enumerate(zip(counts, genera)))
    assert degree == 2 * model.curve.genus - 2, (model.curve, model.prime)


def kodaira(code):
    """Return the name, the component group and the multiplicities for PARI's code of a Kodaira type."""
    if code > 4:
        return "In", (code - 4,) if code > 5 else (), [1] * (code - 4)
    if code < -4 or code == -1:
        n = max(-code - 4, 0)
        return "In*" if n else "I0*", (4,) if n % 2 else (2, 2), [1] * 4 + [2] * (n + 1)
    return {
        1: ("I0", (), [1]),
        2: ("II", (), [1]),
        3: ("III", (2,), [1, 1]),
        4: ("IV", (3,), [1, 1, 1]),
        -2: ("II*", (), [1, 2, 2, 3, 3, 4, 4, 5, 6]),
        -3: ("III*", (2,), [1, 1, 2, 2, 2, 3, 3, 4]),
        -4: ("IV*", (3,), [1, 1, 1, 2, 2, 2, 3]),
    }[code]


def elliptic_fibres(random, p, count):
    """Compare random Weierstrass equations, not always minimal, with ``elllocalred``; count the types."""
    seen = Counter()
    while sum(seen.values()) < count:
        level = random.choice([0, 0, 1, 2, 3, 4, 5, 6, 6, 7, 8, 9, 10, 12, 15])
        a = [random.randint(-9, 9) * p ** -(-level * w // 12 - random.choice([0, 0, 0, 1])) for w in (1, 2, 3, 4, 6)]
        if not (E := pari(a).ellinit()):
            continue
        r, s, u = (random.randint(-3, 3) for _ in range(3))
        F = (y**2 + a[0] * x * y + a[2] * y - x**3 - a[1] * x**2 - a[3] * x - a[4])(x + r, y + s * x + u)
        name, group, counts = kodaira(int(E.elllocalred(p)[1]))
        model = RegularModel(Curve(F), p)
        assert (model.component_group(), minimal_fibre(model)) == (group, counts), (F, p)
        check_adjunction(model)
        seen[name] += 1
    return seen


def clustered_polynomial(random, p, degree):
    """Return a polynomial whose roots are close to each other at ``p``, or to infinity."""
    f = t.parent()(random.choice([1, 1, -1, 2, 3, p, p, p * p]))
    while f.degree() < degree:
        d = random.randint(1, min(degree - f.degree(), 4))
        centre = t - random.randint(-2, 2) if d % 2 or random.random() < 0.7 else t**2 + t + random.randint(1, 2)
        noise = sum(random.randint(-3, 3) * p ** random.randint(0, 2) * t**i for i in range(d))
        f *= random.choice([1] * 7 + [p]) * centre ** (d // centre.degree()) + p ** random.randint(0, 3) * noise
    return f


def genus_two_fibres(random, p, count):
    """Compare random curves with ``genus2red``, which gives no group at 2; count the groups."""
    seen = Counter()
    while sum(seen.values()) < count:
        f = clustered_polynomial(random, p, random.choice([5, 6, 6]))
        if not f.is_squarefree():
            continue
        model = RegularModel(Curve(y**2 - f(x)), p)
        check_adjunction(model)
        local = pari.genus2red(f, p)[3]
        local = local[0] if len(local) == 1 else local
        group = tuple(sorted(int(d) for d in pari.matdiagonal(local[2][1]).matsnf() if d > 1)) if local else ()
        if local and "II*-II*{" in str(local[2][0]):
            # PARI 2.17 swaps Z/4 and (Z/2)^2 for this type. The reduction is additive, so the 2-torsion of the
            # group is that of the Jacobian over the maximal unramified extension.
            fields = (model.curve.field.extension(g)[0] for g, _ in f.factor())
            orbits = sum(prime.f for field in fields for prime in field.primes_above(p)) + f.degree() % 2
            group = {3: (4,), 4: (2, 2)}[orbits]
            seen["II*-II*"] += 1
        else:
            seen[group] += 1
        assert model.component_group() == group, (f, p, local)
    return seen


@pytest.mark.parametrize("p", [2, 3])
def test_every_kodaira_type(p):
    assert len(elliptic_fibres(Random(p), p, 70)) == 10


@pytest.mark.parametrize("p", [3, 5, 7])
def test_genus_two_component_groups(p):
    assert len(genus_two_fibres(Random(p), p, 20)) > 5


@pytest.mark.sweep
def test_two_thousand_fibres():
    random = Random(2000)
    kinds = [elliptic_fibres(random, p, count) for p, count in ((2, 400), (3, 350), (5, 150), (7, 100))]
    groups = sum((genus_two_fibres(random, p, 250) for p in (3, 5, 7, 11)), Counter())
    print(*kinds, groups, sep="\n")
    assert all(len(seen) == 10 for seen in kinds[:2]) and len(groups) > 20


@pytest.mark.parametrize("p", [2, 3])
def test_quartics_have_the_fibre_of_their_jacobian(p):
    random, done = Random(p), 0
    while done < 15:
        f = clustered_polynomial(random, p, 4)
        f += random.choice([1, p, 3]) ** 2 - f[0] if random.random() < 0.7 else -f[0]
        if f.is_squarefree():
            _, group, counts = kodaira(int(pari.ellfromeqn(pari(y**2 - f(x))).ellinit().elllocalred(p)[1]))
            model = RegularModel(Curve(y**2 - f(x)), p)
            assert (model.component_group(), minimal_fibre(model)) == (group, counts), f
            done += 1


@pytest.mark.parametrize("polynomial, p", [(t**2 + 5, 2), (t**2 + t + 1, 2), (t**2 + 5, 3), (t**3 - 3, 3)])
def test_number_fields(polynomial, p):
    K, random = NumberField(polynomial, "a"), Random(p)
    X, Y = PolynomialRing(K, "x,y").gens()
    for level in range(1, 14):
        q = Curve(Y**2 - X**3 - 1).field.primes_above(p)[0]
        a = [
            K([random.randint(-3, 3), random.randint(1, 3), 0][: K.degree()]) * q.uniformizer ** -(-level * w // 12)
            for w in (1, 2, 3, 4, 6)
        ]
        E = pari([q.field.to_pari(c) for c in a]).ellinit(pari.nfinit(q.field.pari_polynomial))
        _, group, counts = kodaira(int(E.elllocalred(q.pr)[1]))
        model = RegularModel(Curve(Y**2 + a[0] * X * Y + a[2] * Y - X**3 - a[1] * X**2 - a[3] * X - a[4]), q)
        assert (model.component_group(), minimal_fibre(model)) == (group, counts), a


@pytest.mark.parametrize("p", [2, 3, 5])
def test_adjunction_across_the_families(p):
    random = Random(p)
    for _ in range(3):
        f, g = clustered_polynomial(random, p, random.choice([3, 4])), clustered_polynomial(random, p, 6)
        if f.is_squarefree() and g.is_squarefree():
            form, m = f(x / y).numerator(), p ** random.randint(0, 5)
            for F in y**2 - g(x), y**3 - f(x), y**4 - f(x), y * f(x) - m, *([form - m] if f[0] else []):
                check_adjunction(RegularModel(Curve(F), p, transversal=True))


@pytest.mark.parametrize("p", [2, 3, 5])
def test_quartics_that_reduce_to_a_double_conic(p):
    random, done = Random(p), 0
    while done < 4:
        conic, rest = (
            sum(random.randint(-2, 2) * x**i * y**j for i in range(d + 1) for j in range(d + 1 - i)) for d in (2, 4)
        )
        try:
            curve = Curve(conic**2 + p ** random.randint(2, 4) * rest)
        except InputError:
            continue
        check_adjunction(RegularModel(curve, p))
        done += 1


@pytest.mark.parametrize("p", [2, 3])
def test_a_rational_point_on_conjugate_singular_lines(p):
    curve = Curve((x**2 + x * y + (p - 1) * y**2) ** 2 + p**3 * (x**4 + x + y))
    model = RegularModel(curve, p)
    check_adjunction(model)
    assert model.component_of(Point(curve.field, QQ(0), QQ(0))) in model.occupied_components(True)


def test_a_prime_too_large_for_singular():
    p = next_prime(2**40)
    assert RegularModel(Curve(y**2 - x**3 - x**2 - p**5), p).component_group() == (5,)
    assert minimal_fibre(RegularModel(Curve((y + x) ** 2 - x**3 - p**10), p)) == kodaira(-4)[2]
    assert RegularModel(Curve(y**2 - (x**3 + x + 1) ** 2 - p), p).component_group() == (3,)


def test_kronecker_factorisation_agrees_with_singular():
    ring, random = PolynomialRing(GF(7), "a,b,c"), Random(7)
    _, b, c = ring.gens()
    for _ in range(10):
        f = prod((b * c + random.randint(1, 6) * c**2 + random.randint(0, 6) * b + 1) ** e for e in (1, 2))
        found = factorisation.kronecker_factor(GF(7), factorisation.from_sage(f))
        assert {(ring(g.terms) / ring(g.terms).lc(), e) for g, e in found} == {(g / g.lc(), e) for g, e in f.factor()}


@pytest.mark.parametrize("q", [9, 101])
def test_the_factors_for_a_large_prime_agree_with_singular(monkeypatch, q):
    monkeypatch.setattr(factorisation, "_SINGULAR_LIMIT", 0)
    k, random = GF(q, "z"), Random(q)
    ring, scalars = PolynomialRing(k, "a,b,c"), list(k)[1:]
    a, b, c = ring.gens()
    for u, v in [(b, c), (b**2, c**3), (b * c, 1), (a * b, c**2), (b + 1, c + 2), (b + c**2, b - 1)] * 4:
        forms = (sum(random.choice(scalars) * u**i * v ** (d - i) for i in range(d + 1)) for d in (1, 3))
        f = next(forms) ** random.randint(1, 2) * next(forms)
        found = [(ring(g.terms), e) for g, e in factorisation.factor(k, factorisation.from_sage(f))]
        expected = {(g / g.lc(), e) for g, e in f.factor(proof=False)}
        assert len(found) == len(expected) and {(g / g.lc(), e) for g, e in found} == expected


def test_a_form_is_factored_with_no_search_among_subsets(monkeypatch):
    monkeypatch.delattr(factorisation, "kronecker_factor")
    ring = PolynomialRing(GF(next_prime(2**50)), "a,b,c")
    lines = {ring.gen(1) + i * ring.gen(2) for i in range(1, 13)}
    found = factorisation.factor(ring.base_ring(), factorisation.from_sage(prod(lines)))
    assert {ring(g.terms) / ring(g.terms).lc() for g, _ in found} == lines


@pytest.mark.parametrize("q", [2, 3, 4, 5, 11, 25, 1009])
def test_factors_over_residue_fields_agree_with_sage(q):
    k, random = GF(q, "z"), Random(q)
    ring, scalars = PolynomialRing(k, "a,b,c"), list(k)

    def drawn(width, height):
        return ring({(0, i, j): random.choice(scalars) for i in range(width + 1) for j in range(height + 1)}) or ring(1)

    for _ in range(40):
        shapes = [(random.randint(0, 3), random.choice([0, 1, 1, 2])) for _ in range(random.randint(1, 3))]
        f = prod(drawn(*shape[:: random.choice([1, 1, 1, -1])]) ** random.choice([1, 1, 1, 2]) for shape in shapes)
        found = [(ring(g.terms), e) for g, e in factorisation.factor(k, factorisation.from_sage(f))]
        expected = [(g / g.lc(), e) for g, e in f.factor(proof=False)]
        assert len(found) == len(expected) and {(g / g.lc(), e) for g, e in found} == set(expected)

        u, v, w = (univariate.line(k)([*random.choices(scalars, k=random.randint(0, 4)), 1]) for _ in range(3))
        assert {(tuple(g), e) for g, e in univariate.factors(k, (u * v * v).list())} == {
            (tuple(g), e) for g, e in (u * v * v).factor()
        }
        assert u.parent()(univariate.common_factor((u * w).list(), (v * w).list())).monic() == (u * w).gcd(v * w)


def test_conjugate_components_are_separate():
    model = RegularModel(Curve(y**2 + (x**3 + x + 1) ** 2 - 7), 7)
    assert model.residue_degree() % 2 == 0
    assert model.intersection_matrix().list() == [-3, 3, 3, -3]
    assert model.occupied_components(False) == []


def test_the_model_as_an_object():
    model = RegularModel(Curve(y**2 - x**3 - x**2 - 5**4), 5)
    assert pickle.loads(pickle.dumps(model)).intersection_matrix() == model.intersection_matrix()
    assert model.dual_graph().is_cycle() and model.dual_graph().order() == 4
    assert [c.self_intersection for c in model.components()] == [-2] * 4
    assert "4 components" in repr(model) and r"\Gamma_{3}" in latex(model)
    with pytest.raises(InputError, match="not a prime"):
        RegularModel(model.curve, 6)


def test_limits(monkeypatch):
    monkeypatch.setattr(resolution, "MOST_BLOW_UPS", 3)
    with pytest.raises(LimitError, match="more than 3 blow-ups"):
        RegularModel(Curve(y**2 - x**3 - x**2 - 5**20), 5)
    monkeypatch.setattr(regular_model, "GREATEST_EXTENSION", 2)
    with pytest.raises(LimitError, match="degree 3"):
        RegularModel(Curve(y**2 - 5 * (x**3 + x + 1)), 5)
