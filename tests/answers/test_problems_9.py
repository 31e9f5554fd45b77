"""Answers to the problems of chapter 9."""

from fractions import Fraction

import numpy as np
import pytest

import fhstab

pytestmark = pytest.mark.filterwarnings("ignore::fhstab.ConditioningWarning")

EPS = 2.0**-52


def test_problem_9_1():
    """S = 2/(t(t + 1)(t + 2)), and the cancellation is 2t² + 4t + 1.

    The three terms should lose a relative error of up to about εt², and the single fraction only
    a few roundings. So they lose about 6, 10 and 14 digits, or fewer if the roundings are lucky.
    """
    for t in (10**3, 10**5, 10**7):
        terms = [Fraction(1, t), Fraction(-2, t + 1), Fraction(1, t + 2)]
        exact = sum(terms)
        assert exact == Fraction(2, t * (t + 1) * (t + 2))
        assert sum(map(abs, terms)) / exact == 2 * t**2 + 4 * t + 1
        s = float(t)
        by_terms = abs(Fraction(1 / s - 2 / (s + 1) + 1 / (s + 2)) / exact - 1)
        assert EPS * t**2 / 1000 < by_terms < 2 * EPS * t**2
        assert abs(Fraction(2 / (s * (s + 1) * (s + 2))) / exact - 1) < 2 * EPS


def slope_losses(y, d):
    """The largest errors of the formula and of the library, in the problem's unit."""
    nodes = range(len(y))
    w = fhstab.paper.weights(len(y) - 1, d)
    D = np.array([[Fraction(w[j], w[i] * (i - j)) if i != j else 0 for j in nodes] for i in nodes])
    unit = EPS * abs(y).max() * (abs(D).sum(axis=1) + abs(D.sum(axis=1))).astype(float)
    rational = np.array([Fraction(value) for value in y])
    exact = (D * (rational - rational[:, None])).sum(axis=1).astype(float)
    by_formula = (D.astype(float) * (y - y[:, None])).sum(axis=1)
    by_library = fhstab.FloaterHormann(nodes, y, d).derivative(nodes)
    return [(abs(slopes - exact) / unit).max() for slopes in (by_formula, by_library)]


def test_problem_9_2():
    """A model investigation. The unit is ε max|y| times the sum of the sizes of the factors of y.

    The formula stays within a few units, since no term of it is larger than the unit allows. So
    does the library on smooth data. On rough data at high degree it loses digits that the
    problem does not: the theorems of the chapter are about values alone.
    """
    x = np.arange(51)
    smooth = np.sin(x / 5)
    rough = np.random.default_rng(0).uniform(-1, 1, 51)
    for d in (3, 10, 30):
        assert max(slope_losses(smooth, d)) < 5
        assert slope_losses(rough, d)[0] < 5 and slope_losses((-1.0) ** x, d)[0] < 5
    assert slope_losses(rough, 3)[1] < 5 and slope_losses(rough, 30)[1] > 1000
