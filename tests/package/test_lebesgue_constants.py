"""Lebesgue constants against values from an independent 400-bit computation."""

from fractions import Fraction

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fhstab import ConditioningWarning, ExtendedFloaterHormann, FloaterHormann, stability

quiet = pytest.mark.filterwarnings("ignore::fhstab.ConditioningWarning")


def grid(n):
    return np.linspace(-1, 1, n + 1), np.zeros(n + 1)


@quiet
@pytest.mark.parametrize(
    ("d", "extended", "usual", "polynomial"),
    [
        (2, 4.17835565424, 4.76849065857, 1.25),
        (3, 4.1693475148, 7.56617944647, 1.63113030944),
        (7, 8.09626810883, 70.2036795449, 6.92973965613),
        (10, 30.8660680186, 450.518183433, 29.8999554833),
        (20, 10987.3710101, 304181.273223, 10986.7058927),
        (35, 173522763.044, 6941512246.76, 173522762.566),
    ],
)
def test_diagonal(d, extended, usual, polynomial):
    ours = (
        ExtendedFloaterHormann(*grid(200), d).lebesgue_constant(),
        FloaterHormann(*grid(200), d).lebesgue_constant(),
        stability.polynomial_lebesgue_constant(d),
    )
    assert ours == pytest.approx((extended, usual, polynomial), rel=1e-10)


@quiet
@pytest.mark.parametrize(
    ("n", "parameters", "expected"),
    [
        (50, (3, 11, 7), 98.4305455241),
        (50, (7, 11, 7), 19.7311251276),
        (50, (3, 7, 7), 20.5076727154),
        (50, (7, 7, 7), 7.67369211092),
        (200, (40, 40, 40), 4.69245139574e9),
    ],
)
def test_extended(n, parameters, expected):
    constant = ExtendedFloaterHormann(*grid(n), *parameters).lebesgue_constant()
    assert type(constant) is float
    assert constant == pytest.approx(expected, rel=1e-10)


@quiet
@given(st.integers(0, 12), st.integers(1, 20), st.integers(0, 2**32 - 1))
def test_the_constant_tops_a_dense_sample_on_uneven_nodes(d, extra, seed):
    x = np.cumsum(np.exp(np.random.default_rng(seed).uniform(-2, 2, d + extra + 1)))
    r = FloaterHormann(x, x, d)
    t = x[:-1, None] + np.diff(x)[:, None] * np.linspace(0, 1, 400)
    assert 1 - 1e-11 <= r.lebesgue_constant() / r.lebesgue_function(t).max() < 1.01


@pytest.mark.parametrize("side", [1, -1])
def test_a_narrow_peak_beside_a_cluster(side):
    x = side * np.array([-1.0001, -1e-4, 0, 1e-5, 1.00001])
    assert FloaterHormann(x, np.ones(5), 0).lebesgue_constant() == pytest.approx(4.478717068)


@quiet
@given(st.lists(st.floats(0, 14), min_size=2, max_size=5), st.integers(0, 1), st.booleans())
def test_the_constant_tops_exact_values_at_every_distance_from_a_cluster(powers, d, mirrored):
    x = np.r_[-1, 0, np.cumsum(np.sort(10.0 ** -np.array(powers))), 9]
    x = -x[::-1] if mirrored else x
    r, offsets = FloaterHormann(x, x, d), np.diff(x)[:, None] * np.geomspace(1e-16, 0.5, 2000)
    t = np.r_[x[:-1, None] + offsets, x[1:, None] - offsets].ravel()
    peak = Fraction(t[r.lebesgue_function(t).argmax()])
    exact = sum(map(abs, oracle.Usual(x, x, d).cardinal(peak)))
    assert 1 - 1e-9 <= r.lebesgue_constant() / exact < 1.01


@pytest.mark.parametrize("parameters", [(1, 1, 1), (3, 3, 3), (2, 9, 2), (20, 6, 4), (9, 9, 9)])
def test_the_constant_of_a_long_table_tops_every_cell(parameters):
    r = ExtendedFloaterHormann(np.arange(702), np.zeros(702), *parameters)
    sample = r.lebesgue_function(np.linspace(0, 701, 701 * 20 + 1)).max()
    assert 1 - 1e-11 <= r.lebesgue_constant() / sample < 1.02


def test_the_naive_function_is_that_of_the_usual_interpolant_on_all_nodes():
    r, t = ExtendedFloaterHormann(*grid(50), 3, 11, 7), np.linspace(-0.999, 0.999, 3001)
    terms = r.weights / (t[:, None] + 1e-7 - r.extended_nodes)
    naive = stability.naive_lebesgue_function(r, t + 1e-7)
    np.testing.assert_allclose(naive, np.abs(terms).sum(1) / np.abs(terms.sum(1)), rtol=1e-9)
    assert round(naive.max(), 2) == 3.35


@pytest.mark.parametrize(("family", "d"), [(FloaterHormann, 29), (ExtendedFloaterHormann, 35)])
def test_the_warning_starts_where_the_constant_passes_1e8(family, d):
    assert family(*grid(200), d - 1).lebesgue_constant() < 1e8
    with pytest.warns(ConditioningWarning, match="lower d") as caught:
        assert family(*grid(200), d).lebesgue_constant() > 1e8
    assert caught[0].filename == __file__


@pytest.mark.parametrize("count", [20, 2000])
def test_a_jump_in_the_spacing_warns(count):
    x = np.r_[np.linspace(0, 1e-3, count), 1e-3 + np.linspace(0, 1, count)[1:]]
    with pytest.warns(ConditioningWarning, match="spacing"):
        FloaterHormann(x, x, 4)
