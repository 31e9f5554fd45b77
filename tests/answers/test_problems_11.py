"""Answers to the problems of chapter 11."""

import numpy as np
import pytest

import fhstab

pytestmark = pytest.mark.filterwarnings("ignore::fhstab.ConditioningWarning")


def test_problem_11_1():
    """With q = ωh, the terms are equal at d = ln(q/η) / ln(2/q). That is 8, where E is least too.

    There 2^d = (q/η)^(ln 2 / ln(2/q)), so p = ln(1/q) / ln(2/q). For q = 1/8 that is 3/4, and the
    table needs four more digits for the interpolant to gain three.
    """

    def balance(q, eta):
        return np.log(q / eta) / np.log(2 / q)

    def model(d, q, eta):
        return q ** (d + 1) + 2**d * eta

    assert balance(1 / 8, 2.0**-35) == pytest.approx(8)
    assert model(np.arange(30), 1 / 8, 2.0**-35).argmin() == 8
    errors = [model(balance(1 / 8, eta), 1 / 8, eta) for eta in (1e-8, 1e-12)]
    assert errors[0] / errors[1] == pytest.approx(1000)


def regrets(f, noise):
    """The error of each choice over that of the best degree: two ways to hide, and fit."""
    x = np.linspace(-1, 1, 81)
    t = np.linspace(-1, 1, 1601)
    y = f(x) + noise * np.random.default_rng(0).uniform(-1, 1, 81)
    errors = np.array([abs(fhstab.FloaterHormann(x, y, d)(t) - f(t)).max() for d in range(21)])
    found = []
    for hidden in (range(1, 81, 2), [1, 79]):
        kept = np.delete(x, hidden), np.delete(y, hidden)
        predictions = np.array([fhstab.FloaterHormann(*kept, d)(x[hidden]) for d in range(21)])
        found.append(errors[abs(predictions - y[hidden]).max(axis=1).argmin()])
    found.append(abs(fhstab.fit(x, y)(t) - f(t)).max())
    return np.array(found) / errors.min()


def test_problem_11_2():
    """A model investigation. Hiding half the table finds the best degree for the wrong step.

    That degree is too low for Runge's function, which the coarse table hardly resolves. It is too
    high for a noisy wave, whose truncation error at the double step hides the noise. Hiding one
    sample next to each end keeps the step, and chooses well, also on two fresh functions. fit
    can do better than any degree, since it tries other families too.
    """
    runge = regrets(lambda t: 1 / (1 + 25 * t**2), 0)
    wave = regrets(lambda t: np.sin(20 * t), 1e-8)
    for halved, near_the_ends, by_fit in (runge, wave):
        assert halved > 50 and near_the_ends < 2 and by_fit < 1
    assert regrets(np.exp, 1e-8).max() < 2
    assert regrets(lambda t: np.log(t + 2), 1e-8)[1] < 3
    assert regrets(lambda t: np.cos(12 * t + 1), 1e-8)[1] < 3
