"""Prove Theorem 5.2 of the paper: find all integral points on a curve of genus 2 whose Jacobian has rank 2."""

import sys

from sage_affchab import AffineChabautyProblem

problem = AffineChabautyProblem("y^2 = x^6 + 2*x^5 - 7*x^4 - 18*x^3 + 2*x^2 + 20*x + 9", rank=2)
result = problem.integral_points()
print(result)
sys.exit(0 if result.is_complete else 1)
