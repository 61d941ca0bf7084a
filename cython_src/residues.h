/* Scalars of R = (Z/p^N)[z]/(h), for an odd prime p and h irreducible mod p, and a stack to hold them.
 *
 * A residue mod M = p^N is n limbs in Montgomery form with the radix 2^(64(n+1)). The spare limb lets a whole
 * scalar product be reduced once, for any M. An element of R is f residues. This is C only for 128-bit words.
 */
#include <gmp.h>
#include <stdlib.h>
#include <string.h>

#if GMP_NUMB_BITS != 64
#error "the kernels need 64-bit limbs"
#endif

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#define GUARD 4
#else
#define GUARD 0
#define ASAN_POISON_MEMORY_REGION(address, size)
#define ASAN_UNPOISON_MEMORY_REGION(address, size)
#endif

typedef mp_limb_t limb;
typedef unsigned __int128 wide;

typedef struct {
    long n, f, w, N;   /* limbs a residue, residues an element, limbs an element, digits */
    limb p, q;         /* q = p^f */
    limb minv;         /* -1/M mod 2^64 */
    limb radix2;       /* the square of the radix, mod p */
    limb *M, *one, *r2, *h, *work;
} ring_t;

/* Chunk k of the stack holds CHUNK << k limbs, so that a position is one number and nothing ever moves. */
#define CHUNK ((size_t)1 << 15)
static limb *stack_chunks[40];
static size_t stack_top;

static inline int stack_chunk(size_t position) { return 63 - __builtin_clzl(position / CHUNK + 1); }

static inline limb *stack_push(size_t count) {
    int k = stack_chunk(stack_top);
    while (stack_top + count + GUARD >= CHUNK * (((size_t)2 << k) - 1))
        stack_top = CHUNK * (((size_t)1 << ++k) - 1);
    if (!stack_chunks[k]) {
        if (!(stack_chunks[k] = (limb *)malloc((CHUNK << k) * sizeof(limb)))) return NULL;
        ASAN_POISON_MEMORY_REGION(stack_chunks[k], (CHUNK << k) * sizeof(limb));
    }
    limb *block = stack_chunks[k] + (stack_top - CHUNK * (((size_t)1 << k) - 1));
    stack_top += count + GUARD;
    ASAN_UNPOISON_MEMORY_REGION(block, count * sizeof(limb));
    ASAN_POISON_MEMORY_REGION(block + count, GUARD * sizeof(limb));
    return (limb *)memset(block, 0, count * sizeof(limb));
}

static inline void stack_pop(size_t position) {
    stack_top = position;
    if (position == 0)
        for (int k = 4; k < 40; k++)
            if (stack_chunks[k]) { free(stack_chunks[k]); stack_chunks[k] = NULL; }
}

static inline void z_add(const ring_t *R, limb *c, const limb *a, const limb *b) {
    if (R->n == 1) {
        limb gap = R->M[0] - b[0];
        c[0] = a[0] >= gap ? a[0] - gap : a[0] + b[0];
    } else if (R->n == 2) {
        wide x = (wide)a[1] << 64 | a[0], y = (wide)b[1] << 64 | b[0], gap = ((wide)R->M[1] << 64 | R->M[0]) - y;
        x = x >= gap ? x - gap : x + y;
        c[0] = x, c[1] = x >> 64;
    } else if (mpn_add_n(c, a, b, R->n) || mpn_cmp(c, R->M, R->n) >= 0)
        mpn_sub_n(c, c, R->M, R->n);
}

static inline void z_sub(const ring_t *R, limb *c, const limb *a, const limb *b) {
    if (R->n == 1)
        c[0] = a[0] - b[0] + (a[0] < b[0] ? R->M[0] : 0);
    else if (R->n == 2) {
        wide x = (wide)a[1] << 64 | a[0], y = (wide)b[1] << 64 | b[0];
        x = x - y + (x < y ? (wide)R->M[1] << 64 | R->M[0] : 0);
        c[0] = x, c[1] = x >> 64;
    } else if (mpn_sub_n(c, a, b, R->n))
        mpn_add_n(c, c, R->M, R->n);
}

/* c = t / radix, for t of 2n + 2 limbs and below 2^64 M^2; t is destroyed. */
static void z_reduce(const ring_t *R, limb *c, limb *t) {
    long n = R->n;
    for (long i = 0; i <= n; i++) {
        limb carry = mpn_addmul_1(t + i, R->M, n, t[i] * R->minv);
        for (limb *rest = t + i + n; carry; rest++) carry = (*rest += carry) < carry;
    }
    if (t[2 * n + 1] || mpn_cmp(t + n + 1, R->M, n) >= 0) mpn_sub_n(c, t + n + 1, R->M, n);
    else mpn_copyi(c, t + n + 1, n);
}

static void z_dot_two(const ring_t *R, limb *c, const limb *a, long sa, const limb *b, long sb, long count) {
    wide s0 = 0, s1 = 0, s2 = 0, s3 = 0, x, y;   /* columns of weights 1, 2^64, 2^128 and 2^192 */
    for (long i = 0; i < count; i++) {
        const limb *u = a + i * sa, *v = b + i * sb;
        x = (wide)u[0] * v[0], s0 += (limb)x, s1 += x >> 64;
        x = (wide)u[0] * v[1], s1 += (limb)x, s2 += x >> 64;
        x = (wide)u[1] * v[0], s1 += (limb)x, s2 += x >> 64;
        x = (wide)u[1] * v[1], s2 += (limb)x, s3 += x >> 64;
    }
    for (int round = 0; round < 3; round++) {
        limb m = (limb)s0 * R->minv;
        x = (wide)m * R->M[0], y = (wide)m * R->M[1];
        s0 = s1 + ((s0 + (limb)x) >> 64) + (x >> 64) + (limb)y;
        s1 = s2 + (y >> 64), s2 = s3, s3 = 0;
    }
    s1 += s0 >> 64;
    x = s1 << 64 | (limb)s0, y = (wide)R->M[1] << 64 | R->M[0];
    if (s1 >> 64 || x >= y) x -= y;
    c[0] = x, c[1] = x >> 64;
}

static void z_dot_many(const ring_t *R, limb *c, const limb *a, long sa, const limb *b, long sb, long count) {
    long n = R->n;
    limb *sum = R->work, *product = sum + 2 * n + 2;
    sum[2 * n] = sum[2 * n + 1] = 0;
    if (count) mpn_mul_n(sum, a, b, n);
    else mpn_zero(sum, 2 * n);
    for (long i = 1; i < count; i++) {
        mpn_mul_n(product, a + i * sa, b + i * sb, n);
        sum[2 * n] += mpn_add_n(sum, sum, product, 2 * n);
    }
    z_reduce(R, c, sum);
}

/* c = the sum of a[i sa] b[i sb] for i < count. The strides are in limbs, and c may be one of the inputs. */
static inline void z_dot(const ring_t *R, limb *c, const limb *a, long sa, const limb *b, long sb, long count) {
    if (R->n == 1) {
        wide low = 0, high = 0;
        limb M = R->M[0];
        for (long i = 0; i < count; i++) {
            wide x = (wide)a[i * sa] * b[i * sb];
            low += (limb)x, high += x >> 64;
        }
        high += (low >> 64) + ((wide)((limb)low * R->minv) * M >> 64) + ((limb)low != 0);
        high = (high >> 64) + ((wide)((limb)high * R->minv) * M >> 64) + ((limb)high != 0);
        c[0] = high >= M ? high - M : high;
    } else if (R->n == 2) z_dot_two(R, c, a, sa, b, sb, count);
    else z_dot_many(R, c, a, sa, b, sb, count);
}

static inline limb z_mod_p(const ring_t *R, const limb *a) {
    return R->n == 1 ? a[0] % R->p : mpn_mod_1(a, R->n, R->p);
}

/* The work area: 4n + 2 limbs for residues, then 2f residues for r_dot_extension, then an element for r_submul. */
#define WORK_LIMBS(n, f) (4 * (n) + 2 + 3 * (n) * (f))

static void r_dot_extension(const ring_t *R, limb *c, const limb *a, long sa, const limb *b, long sb, long count) {
    long n = R->n, f = R->f;
    limb *term = R->work + 4 * n + 2, *sum = term + n;
    mpn_zero(sum, (2 * f - 1) * n);
    for (long i = 0; i < f; i++)
        for (long j = 0; j < f; j++) {
            z_dot(R, term, a + i * n, sa, b + j * n, sb, count);
            z_add(R, sum + (i + j) * n, sum + (i + j) * n, term);
        }
    for (long k = f - 2; k >= 0; k--)
        for (long j = 0; j < f; j++) {
            z_dot(R, term, sum + (k + f) * n, 0, R->h + j * n, 0, 1);
            z_sub(R, sum + (k + j) * n, sum + (k + j) * n, term);
        }
    mpn_copyi(c, sum, R->w);
}

/* As z_dot, for elements of R; the strides are in elements. */
static inline void r_dot(const ring_t *R, limb *c, const limb *a, long sa, const limb *b, long sb, long count) {
    if (R->f == 1) z_dot(R, c, a, sa * R->w, b, sb * R->w, count);
    else r_dot_extension(R, c, a, sa * R->w, b, sb * R->w, count);
}

static inline void r_mul(const ring_t *R, limb *c, const limb *a, const limb *b) { r_dot(R, c, a, 0, b, 0, 1); }

static inline void r_add(const ring_t *R, limb *c, const limb *a, const limb *b) {
    for (long i = 0; i < R->w; i += R->n) z_add(R, c + i, a + i, b + i);
}

static inline void r_sub(const ring_t *R, limb *c, const limb *a, const limb *b) {
    for (long i = 0; i < R->w; i += R->n) z_sub(R, c + i, a + i, b + i);
}

static inline limb *r_temporary(const ring_t *R) { return R->work + 4 * R->n + 2 + 2 * R->w; }

static inline void r_addmul(const ring_t *R, limb *c, const limb *a, const limb *b) {
    r_mul(R, r_temporary(R), a, b);
    r_add(R, c, c, r_temporary(R));
}

static inline void r_submul(const ring_t *R, limb *c, const limb *a, const limb *b) {
    r_mul(R, r_temporary(R), a, b);
    r_sub(R, c, c, r_temporary(R));
}

static inline void r_neg(const ring_t *R, limb *c, const limb *a) {
    for (long i = 0; i < R->w; i++) r_temporary(R)[i] = 0;
    r_sub(R, c, r_temporary(R), a);
}

static inline void r_copy(const ring_t *R, limb *c, const limb *a, long count) {
    for (long i = 0; i < count * R->w; i++) c[i] = a[i];
}

static inline int r_is_zero(const ring_t *R, const limb *a) {
    for (long i = 0; i < R->w; i++) if (a[i]) return 0;
    return 1;
}

static inline int r_is_unit(const ring_t *R, const limb *a) {
    if (R->N == 1) return !r_is_zero(R, a);
    for (long i = 0; i < R->w; i += R->n) if (z_mod_p(R, a + i)) return 1;
    return 0;
}

/* Division of a multiple of p. The last digit of the quotient is arbitrary. */
static inline void r_divide_p(const ring_t *R, limb *a) {
    if (R->w == 1) a[0] /= R->p;
    else for (long i = 0; i < R->w; i += R->n) mpn_divrem_1(a + i, 0, a + i, R->n, R->p);
}
