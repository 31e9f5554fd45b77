"""fit does not lose small values in silence, and a zero alone is no cause for a warning."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fhstab
from benchmarks import decades, flaws, tables, zeros

RECIPE = "recipe 'Data that must stay positive'"


def to_figures(values, figures):
    return flaws.rounded(values, "figures", figures)[0]


def test_held_out_tables_over_many_decades():
    found = decades.figures(decades.cases(50, 2027, decades.fresh_shapes))
    assert found["bad, and no warning"] <= 0.02 and found["bad with splines"] <= 0.02
    assert found["warned, of the good"] <= 0.05


@pytest.mark.parametrize(
    ("f", "step", "figures", "t", "tolerance"),
    [
        (lambda x: np.exp(16.39 - 3886 / (x + 230.2)), 5, 3, 2.5, 0.005),
        (lambda x: 1 / np.expm1(x / 25 + 0.5), 10, 4, 355, 0.02),
        (lambda x: -((x + 20.0) ** -3), 10, 5, 355, 0.005),
    ],
)
def test_the_warning_names_the_logarithm_and_both_remedies_work(f, step, figures, t, tolerance):
    x = np.arange(0.0, 361, step)
    y = to_figures(f(x), figures)
    with pytest.warns(fhstab.ConditioningWarning, match=RECIPE):
        fhstab.fit(x, y)
    assert abs(fhstab.fit(x, y, splines=True)(t) / f(t) - 1) < tolerance
    assert abs(np.exp(fhstab.fit(x, np.log(abs(y)))(t)) / abs(f(t)) - 1) < 0.005


@pytest.mark.parametrize("kind", [zeros.STARTS, zeros.TOUCHES, zeros.ENDS])
def test_held_out_tables_with_zeros(kind):
    found = decades.figures(zeros.cases(kind, 50, 2027, zeros.fresh_shapes), zeros.relative_error)
    assert found["bad, and no warning"] <= 0.02 < found["bad"]
    assert found["bad with splines"] <= 0.02
    assert kind != zeros.TOUCHES or found["warned, of the good"] <= 0.02


def test_held_out_bell_curves_are_quiet_once_the_steps_resolve_them():
    found = zeros.warned(zeros.cases(zeros.BELLS, 50, 2027, zeros.fresh_shapes))
    assert found["warned, with 40 steps or more"] <= 0.1


@pytest.mark.parametrize("splines", [False, True])
def test_a_good_result_that_touches_zero_is_quiet(splines):
    x = np.linspace(0, 7, 20)
    r = fhstab.fit(x, to_figures(1 + np.sin(x), 8), splines=splines)
    assert r(4.7) == pytest.approx(1 + np.sin(4.7), abs=1e-6)


def test_a_spline_keeps_the_values_beside_a_double_zero():
    x = np.linspace(-1.1, 2, 57)
    r = fhstab.fit(x, to_figures(np.cosh(x) - 1, 4), splines=True)
    assert r(-0.02) == pytest.approx(2e-4, rel=0.005)


DEGREES, AGES = np.linspace(0, 85, 21), np.arange(120.0)
ALIVE = np.r_[1e5, np.round(99300 * np.exp(-np.exp((AGES[1:] - 86) / 10)))]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("x", "y", "t", "value", "tolerance"),
    [
        (DEGREES, to_figures(np.tan(np.radians(DEGREES)), 5), 1, 0.017455, 5e-5),
        (AGES, ALIVE, 118.5, 0, 0.5),
    ],
    ids=["tangents", "life table"],
)
def test_small_values_beside_a_zero_get_a_warning_or_a_spline(x, y, t, value, tolerance, sign):
    with pytest.warns(fhstab.ConditioningWarning, match="allow splines"):
        fhstab.fit(sign * x, sign * y)
    r = fhstab.fit(sign * x, sign * y, splines=True)
    assert r(sign * t) == pytest.approx(sign * value, abs=tolerance)


def test_exact_data_count_down_to_a_share_of_their_largest_value():
    x = np.linspace(0, 85, 21)
    with pytest.warns(fhstab.ConditioningWarning, match=RECIPE):
        fhstab.fit(x, np.tan(np.radians(x)) ** 2)


def test_stated_noise_says_that_the_tail_of_exact_data_matters():
    x = np.linspace(0, 25, 61)
    y = 1 / np.cosh(x)
    assert fhstab.fit(x, y).error_estimate < 1e-3
    with pytest.warns(fhstab.ConditioningWarning, match=RECIPE):
        fhstab.fit(x, y, noise=1e-16)
    r = fhstab.fit(x, y, noise=1e-16, splines=True)
    assert r(24.8) * np.cosh(24.8) == pytest.approx(1, abs=0.01)


def test_each_column_is_judged_by_its_own_size():
    x = np.arange(0.0, 361, 10)
    y = np.c_[np.sin(x / 50), to_figures((x + 20) ** -3, 5)]
    with pytest.warns(fhstab.ConditioningWarning, match=RECIPE):
        fhstab.fit(x, y)


@pytest.mark.parametrize("splines", [False, True])
@pytest.mark.parametrize(("rate", "n", "decimals"), [(7.3, 83, 5), (3.3, 34, 4), (np.pi, 40, 6)])
def test_fixed_decimals_are_not_taken_for_significant_figures(rate, n, decimals, splines):
    x = np.linspace(0, 1, n + 1)
    r = fhstab.fit(x, np.round(np.sin(rate * x) ** 2, decimals), splines=splines)
    t = tables.between(x)
    assert np.abs(r(t) - np.sin(rate * t) ** 2).max() < 5 * 10.0**-decimals


def test_stated_noise_excuses_the_values_beneath_it():
    x = np.linspace(0, 20, 41)
    assert fhstab.fit(x, np.round(np.exp(-x), 3), noise=5e-4).error_estimate < 0.05


@pytest.mark.parametrize("splines", [False, True])
@pytest.mark.parametrize(
    ("f", "n", "bound"),
    [
        (lambda t: np.exp(-30 * t**2), 200, 1e-13),
        (lambda t: np.exp(-25 * t**2), 70, 1e-10),
        (lambda t: np.exp(-90 * t**2), 60, 1e-5),
        (lambda t: np.sin(3 * t) ** 2, 40, 1e-8),
        (lambda t: (t - 0.123) ** 4, 20, 1e-13),
    ],
)
def test_exact_tails_and_double_zeros_are_quiet_and_keep_their_accuracy(f, n, bound, splines):
    x, t = np.linspace(-1, 1, n + 1), np.linspace(-1, 1, 1001)
    assert np.abs(fhstab.fit(x, f(x), splines=splines)(t) - f(t)).max() < bound


@settings(max_examples=10)
@given(st.integers(30, 80), st.floats(2, 10), st.integers(4, 6), st.floats(-9, 9))
def test_with_splines_a_decay_is_good_at_every_size(n, span, figures, power):
    x = np.linspace(0, 1, n + 1)
    r, t = (
        fhstab.fit(x, to_figures(10 ** (power - span * x), figures), splines=True),
        tables.between(x),
    )
    assert np.abs(r(t) / 10 ** (power - span * t) - 1).max() < 0.1
