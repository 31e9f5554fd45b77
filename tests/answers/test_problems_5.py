"""Answers to the problems of chapter 5."""

from fractions import Fraction
from math import comb

import numpy as np
import pytest

import fhstab

pytestmark = pytest.mark.filterwarnings("ignore::fhstab.ConditioningWarning")


def constant(n, *triple):
    x = np.arange(n + 1)
    return fhstab.ExtendedFloaterHormann(x, x, *triple).lebesgue_constant()


def test_problem_5_1():
    """The signs +, +, -, + give 1 + t(t - 1)(t - 3), which peaks at t = (4 - √7)/3.

    Its height is (7 + 14√7)/27 = 1.631. In the middle step the signs -, +, +, - give the
    parabola 1 - (t - 1)(t - 2), of height only 5/4. The last step mirrors the first.
    """
    t = (4 - np.sqrt(7)) / 3
    height = (7 + 14 * np.sqrt(7)) / 27
    assert 1 + t * (t - 1) * (t - 3) == pytest.approx(height)
    assert fhstab.stability.polynomial_lebesgue_constant(3) == pytest.approx(height)
    assert fhstab.paper.polynomial_lebesgue_function(Fraction(3, 2), 3) == Fraction(5, 4)


def test_problem_5_2():
    """The ratio is (d̃ - d)/(2d + 2), so σ peaks at d = ⌊d̃/3⌋. The d̃ + 1 terms sum to (3/2)^d̃.

    The computed ridge lies within one of d̃/3. It grows by about 2.8 for each degree, which is 3
    less the effect of a power of d̃.
    """
    worst = {}
    for k in (18, 24):
        sigma = [Fraction(comb(k, d), 2**d) for d in range(k + 1)]
        assert sum(sigma) == Fraction(3, 2) ** k and max(sigma) == sigma[k // 3]
        row = {d: constant(100, d, k, k) for d in range(1, k + 1)}
        assert abs(max(row, key=row.get) - k / 3) <= 1
        worst[k] = max(row.values())
    assert 2.7 < (worst[24] / worst[18]) ** (1 / 6) < 2.9


def test_problem_5_3():
    """A model investigation. The power is about -1, but no single power serves everywhere.

    Multiply the constant by k / (2^k max(1, σ)). For d = 2 and on the ridge, the product rises a
    little with k. On the diagonal it falls like 1/ln k, as it does for the polynomial's constant.
    """

    def product(d, k):
        return constant(201, d, k, k) * k / 2**k / max(1, comb(k, d) / 2**d)

    degrees = np.array([24, 48, 96])
    low = [product(2, k) for k in degrees.tolist()]
    ridge = [product(k // 3, k) for k in degrees.tolist()]
    diagonal = [product(k, k) for k in degrees.tolist()]
    assert low[0] < low[1] < low[2] < 1.2 * low[0]
    assert ridge[0] < ridge[1] < ridge[2] < 1.2 * ridge[0]
    assert diagonal[2] < 0.75 * diagonal[0]
    assert diagonal * np.log(degrees) == pytest.approx([0.63] * 3, rel=0.02)
