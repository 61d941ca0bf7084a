"""The equation, its charts, cusps, divisors and logarithmic differentials."""
