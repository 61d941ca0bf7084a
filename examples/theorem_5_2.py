"""Prove Theorem 5.2 of the paper: find all integral points on a curve of genus 2, with no assumption."""

import sys

from sage_affchab import AffineChabautyProblem

problem = AffineChabautyProblem("y^2 = x^6 + 2*x^5 - 7*x^4 - 18*x^3 + 2*x^2 + 20*x + 9")
result = problem.integral_points()
print(result)
sys.exit(0 if result.is_complete and not result.assumptions else 1)
