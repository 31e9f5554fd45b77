"""Answers to the problems of chapter 10."""

from fractions import Fraction
from math import prod, sin

import numpy as np


def at_minus_one(chosen):
    """The Lagrange polynomials of the chosen samples, at -1."""
    return [prod(Fraction(-1 - k, j - k) for k in chosen if k != j) for j in chosen]


def reach(chosen):
    return sum(map(abs, at_minus_one(chosen)))


def test_problem_10_1():
    """The factors are 2(m + 1)/m, -(m + 1)/(m - 1) and 2/(m(m - 1)).

    They sum to 1, so their sizes sum to 1 + 2(m + 1)/(m - 1). That is 7 for m = 2 and 13/3 for
    m = 4, and it tends to 3, as for the line through two samples. The error for t³ is the product
    (t - 0)(t - 1)(t - m) at -1, of size 2(m + 1). So noise falls by a bounded factor, while the
    truncation error grows without bound.
    """
    for m in (2, 3, 4, 50):
        factors = at_minus_one([0, 1, m])
        assert factors == [Fraction(2 * m + 2, m), Fraction(m + 1, 1 - m), Fraction(2, m * m - m)]
        assert reach([0, 1, m]) == 1 + Fraction(2 * m + 2, m - 1)
        assert np.dot(factors, [0, 1, m**3]) - (-1) ** 3 == 2 * (m + 1)
    assert (reach([0, 1, 2]), reach([0, 1, 4])) == (7, Fraction(13, 3))


def rounded_chebyshev(d, window):
    chosen = [0]
    for j in range(1, d + 1):
        nearest = round(window * sin(np.pi * j / (2 * d)) ** 2)
        chosen.append(max(chosen[-1] + 1, nearest))
    return chosen


def test_problem_10_2():
    """A model investigation. Rounded Chebyshev nodes need a window of only about 0.4 d².

    They crowd at the far end too, which shortens the window. The ratio is the same at all four
    degrees, and near 4/π², at which their first step is 1. Crowding the squares closer gains less.
    The ratio cannot tend to zero. The ℓ_k reproduce the Chebyshev polynomial, which is at most 1
    on the samples, so A ≥ T_d(1 + 2/s_d). That is about cosh(2d/√s_d), so 0.4 is nearly the least.
    """
    for d in (5, 10, 20, 40):
        assert reach(rounded_chebyshev(d, round(0.4 * d * d))) < 12
        assert reach(rounded_chebyshev(d, round(0.35 * d * d))) > 12
        shortest = min(s for s in range(d, d * d) if np.cosh(d * np.arccosh(1 + 2 / s)) < 12)
        assert 0.39 < shortest / d**2 <= 0.4
        assert reach([max(j, 2 * j * j // 3) for j in range(d + 1)]) > 12
