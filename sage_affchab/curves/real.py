"""Whether a smooth affine curve with rational coefficients has a real point."""

from __future__ import annotations

from .._sage import QQ, pari
from .curve import Curve
from .zeros import eliminate_y, in_y


def lacks_real_points(curve: Curve) -> bool:
    """Return True only if `K` has a real place at which the curve has no point."""
    field = curve.field
    if field.unit_rank + 1 == field.absolute_degree / 2 or not all(c in QQ for c in curve.terms.values()):
        return False
    # A real point lies on an arc, and the number of points above x changes only at the roots of this resultant.
    critical = pari.Polrev([QQ(c) for c in eliminate_y(field, curve.F, curve.F.gradient()[1])])
    bound = 1 + QQ(max(abs(c) for c in critical.Vec()) / abs(critical.pollead()))
    samples, pending = [-bound, bound], [(-bound, bound)]
    while pending and critical.poldegree() > 0:
        low, high = pending.pop()
        if pari.polsturm(critical, [low, high]) > 1:
            middle = (low + high) / 2
            while critical(middle) == 0:
                middle = (low + middle) / 2
            samples.append(middle)
            pending += [(low, middle), (middle, high)]
    return not any(pari.Polrev([QQ(c) for c in in_y(field, curve.F, x)]).polsturm() for x in samples)
