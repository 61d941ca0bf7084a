# Points of a plane curve over a prime field.

def affine_points(dict terms, long p):
    """
    Return the solutions modulo the odd prime ``p`` of the polynomial with these ``terms``, in increasing order of x.

    This takes about p steps if the degree in y is at most 2, and p^2 otherwise.
    """
    cdef long width = 1 + max([m[0] for m in terms]), height = max(3, 1 + max([m[1] for m in terms]))
    cdef long i, j, x, y, value, root, inverse
    cdef long *F
    cdef long *fibre
    cdef long *roots
    cdef int *steps
    cdef list points = []
    if p % 2 == 0 or not 2 < p < 1 << 30:
        raise ValueError("the prime must be odd and below 2^30")
    with Frame():
        F, fibre, steps, roots = indices(width * height), indices(height), <int *>indices(height), indices(p)
        for (i, j), coefficient in terms.items():
            F[j * width + i] = coefficient % <object>p
        for y in range(1, (p + 1) // 2):
            roots[y * y % p] = y
        for x in range(p):
            sig_check()
            for j in range(height):
                fibre[j] = 0
                for i in reversed(range(width)):
                    fibre[j] = (fibre[j] * x + F[j * width + i]) % p
            if height == 3 and fibre[2]:
                value = (fibre[1] * fibre[1] + 4 * ((p - fibre[2]) * fibre[0] % p)) % p
                root, inverse = roots[value], invert_small(2 * fibre[2] % p, p)
                if root or value == 0:
                    points.append((x, (p - fibre[1] + root) * inverse % p))
                if root:
                    points.append((x, (2 * p - fibre[1] - root) * inverse % p))
            elif height == 3 and fibre[1]:
                points.append((x, (p - fibre[0]) * invert_small(fibre[1], p) % p))
            else:
                # Finite differences reach each next y by additions alone.
                for y in range(height):
                    value = 0
                    for j in reversed(range(height)):
                        value = (value * y + fibre[j]) % p
                    steps[y] = value
                for i in range(1, height):
                    for j in reversed(range(i, height)):
                        steps[j] = (steps[j] - steps[j - 1] + p) % p
                for y in range(p):
                    if steps[0] == 0:
                        points.append((x, y))
                    for j in range(height - 1):
                        value = steps[j] + steps[j + 1] - p
                        steps[j] = value + (p & value >> 63)
    return points
