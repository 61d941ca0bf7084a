"""Units and generators of primes, the matrix M, the constants, the loci, and the proof."""
