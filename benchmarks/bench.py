"""Time a whole locus beside one call of Sage's matrix of Frobenius on the curve of Theorem 5.2."""

import time

from sage.schemes.hyperelliptic_curves.constructor import HyperellipticCurve
from sage.schemes.hyperelliptic_curves.monsky_washnitzer import matrix_of_frobenius_hyperelliptic

from sage_affchab import AffineChabautyProblem
from sage_affchab._sage import QQ, PolynomialRing, Qp

x = PolynomialRing(QQ, "x").gen()
F = x**6 + 2 * x**5 - 7 * x**4 - 18 * x**3 + 2 * x**2 + 20 * x + 9


def best(job, repeats):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


for p, prec in [(7, 15)]:
    B = best(
        lambda p=p, prec=prec: matrix_of_frobenius_hyperelliptic(HyperellipticCurve(F).change_ring(Qp(p, prec))), 3
    )
    ours = best(
        lambda p=p, prec=prec: AffineChabautyProblem(F, base_point=(-1, 1), generators=[(0, 3), (1, 3)]).locus(
            p=p, prec=prec
        ),
        5,
    )
    print(f"p = {p}, precision {prec}: Frobenius {B:.3f} s, locus {ours:.3f} s, ratio {B / ours:.1f}")
