"""Automatic parameters and the error estimate."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import fhstab
from benchmarks import measure, strangers, suite, tables


def test_quality_on_held_out_functions_and_no_loss_from_splines():
    cases = [case for seed in (2027, 2028) for case in suite.cases(suite.fresh_functions(seed))]
    found = suite.figures(cases[::2])
    assert found["geometric mean ratio"] <= 0.6 and found["worst ratio"] < 10
    assert found["covered"] >= 0.95 and found["median estimate over error"] <= 10
    assert suite.spline_loss(cases[1::16])["worst quiet ratio"] < 1.1


def test_the_tuning_suite_with_its_corners_and_singular_ends():
    found = suite.figures(list(suite.cases())[::4])
    assert found["geometric mean ratio"] <= 1 and found["worst ratio"] < 10
    assert found["covered"] >= 0.95


def test_a_fast_wave_on_31_nodes():
    found = suite.figures(suite.fast_waves(10, 2026))
    assert found["worst ratio"] < 20 and found["covered"] == 1


@pytest.mark.parametrize(
    "cases",
    [lambda: list(tables.cases())[::5], lambda: strangers.cases(100)],
    ids=["suite", "strangers"],
)
def test_real_tables(cases):
    found = tables.figures(cases())
    assert found["silently ten times worse"] <= 0.02
    assert found["the same, with no jump or lost small values"] <= 0.1
    assert found["splines: within 3 times"] >= 0.95
    assert found["splines: worst ratio"] <= 10
    assert min(found["covered"], found["splines: covered"]) >= 0.9


def test_the_real_tables_are_hard_for_a_fixed_degree():
    cases = list(tables.cases())[::25]
    errors = [tables.outcome(fhstab.FloaterHormann, table)[0] for table in cases]
    assert np.mean(np.divide(errors, list(map(tables.yardstick, cases))) > 10) > 0.1


def test_a_wide_window_and_a_high_degree_are_taken_where_they_pay():
    x = np.linspace(-1, 1, 201)
    r = fhstab.fit(x, np.log(1.1 + x))
    assert r.rule == "least-squares" and r.d > 23 and r.lebesgue_constant() < 1e8
    assert suite.error(r, lambda t: np.log(1.1 + t)) < min(r.error_estimate, 1e-12)


@pytest.mark.parametrize("x", [[0, 1, 3], [0, 1, 2], [0, 1, 3, 9], [0, 2, 4, 6], [0, 1, 2, 4, 5]])
@pytest.mark.parametrize("splines", [False, True])
def test_a_tiny_table_on_a_line_or_a_parabola_is_exact(x, splines):
    x = np.array(x)
    assert fhstab.fit(x, 2 * x + 1, splines=splines)(0.5) == pytest.approx(2, abs=1e-13)
    if len(x) > 3:
        assert fhstab.fit(x, x**2, splines=splines)(0.5) == pytest.approx(0.25, abs=1e-12)


@pytest.mark.parametrize("x", [[0, 1, 2], [-1, 0.2, 1], [-1, -0.5, 0.6, 1], [0, 1, 3, 7]])
def test_with_splines_a_tiny_table_gets_its_polynomial_unless_that_swings(x):
    x, t = np.array(x), np.linspace(x[0], x[-1], 9)
    f = np.polynomial.Chebyshev.basis(len(x) - 1, domain=x[[0, -1]])
    assert fhstab.fit(x, f(x), splines=True)(t) == pytest.approx(f(t), abs=1e-13)
    x = 10.0 ** np.arange(len(x) + 1)[-len(x) :]
    assert fhstab.fit(x, 1 / x, splines=True)(x[-1] / 2) == pytest.approx(
        np.interp(x[-1] / 2, x, 1 / x)
    )


@pytest.mark.parametrize("count", [4, 5, 6])
@pytest.mark.parametrize("f", [np.sin, np.cos, np.exp, lambda t: np.exp(-(t**2))])
def test_a_clean_table_of_a_few_nodes_is_quiet(count, f):
    for end in (0.9, 1.6, 1.8, 3):
        x = np.linspace(0, end, count)
        r = fhstab.fit(x, f(x))
        assert suite.error(r, f) < 2 * r.error_estimate


def test_a_short_table_gets_a_better_degree_in_place_of_a_warning():
    x = np.linspace(0, 0.9, 5)
    assert suite.error(fhstab.fit(x, np.sin(x)), np.sin) < 1e-4


def test_with_splines_a_tiny_monotone_table_does_not_swing():
    x = np.array([0, 1, 2, 12])
    assert fhstab.fit(x, np.sqrt(x), splines=True)(7) == pytest.approx(np.sqrt(7), abs=0.25)


@pytest.mark.parametrize("splines", [False, True])
def test_many_jumps_on_a_smooth_curve_are_named_and_covered(splines):
    x = np.arange(1000.0)
    with pytest.warns(fhstab.ConditioningWarning, match="jump between"):
        assert fhstab.fit(x, x // 40 + np.sin(x / 30), splines=splines).error_estimate > 1


HARD = {
    "peak": lambda t: 1e-2 / (1 + 900 * (t - 0.3) ** 2),
    "end": lambda t: 1e-3 * np.sqrt(1.01 + t),
    "corner": lambda t: 1e-5 * np.abs(t - 0.123),
}


@pytest.mark.filterwarnings("ignore:a spline would")  # A peak or a corner spoils its column.
@pytest.mark.parametrize(
    ("spacing", "hard"), [("equal", "end"), ("equal", "corner"), *(("uneven", k) for k in HARD)]
)
def test_one_hard_column_in_a_thousand_is_covered(spacing, hard):
    def f(t):
        y = np.sin(np.outer(t, np.linspace(1, 5, 1000)) + np.linspace(0, 6, 1000))
        y[:, 617] += HARD[hard](t)
        return y

    x = measure.samples(200, spacing=spacing)[0]
    r, alone = fhstab.fit(x, f(x)), fhstab.fit(x, f(x)[:, 617])
    error = suite.error(r, f)
    assert error < r.error_estimate < 3 * alone.error_estimate
    assert error < 3 * suite.error(alone, lambda t: f(t)[:, 617])


def test_a_thousand_columns_take_little_memory():
    x = np.linspace(-1, 1, 201)
    y = np.exp(np.outer(x, np.linspace(0, 1, 1000)))
    assert measure.megabytes(lambda: fhstab.fit(x, y)) < 100


@pytest.mark.parametrize("spacing", ["equal", "uneven"])
def test_a_narrow_feature_in_a_long_table_is_covered(spacing):
    def f(t):
        return np.sin(9 * t) + 1e-3 / np.cosh(np.minimum(2000 * np.abs(t - 0.4567), 700))

    x = measure.samples(3000, spacing=spacing)[0]
    with pytest.warns(fhstab.ConditioningWarning, match=r"starts near x\[2185\]"):
        r, t = fhstab.fit(x, f(x)), np.linspace(0.44, 0.47, 2001)
    assert np.abs(r(t) - f(t)).max() < r.error_estimate < 1e-3


def test_symmetric_data_do_not_inflate_the_estimate():
    x = np.linspace(-1, 1, 501)
    r = fhstab.fit(x, np.sin(120 * x))
    assert suite.error(r, lambda t: np.sin(120 * t)) < r.error_estimate < 1e-8


def test_uneven_nodes_get_the_usual_family():
    x = np.linspace(-1, 1, 61) + np.random.default_rng(0).uniform(-0.01, 0.01, 61)
    r = fhstab.fit(x, np.exp(2 * x))
    assert type(r) is fhstab.FloaterHormann
    assert suite.error(r, lambda t: np.exp(2 * t)) < r.error_estimate < 1e-10


def test_the_estimate_stays_in_proportion_on_wildly_uneven_nodes():
    x = np.logspace(-8, 2, 80)
    with pytest.warns(fhstab.ConditioningWarning, match="spline"):
        r = fhstab.fit(x, np.log(x))
    assert suite.error(r, np.log) < r.error_estimate < 30 * (1 + r.lebesgue_constant())


def test_stated_noise_lowers_the_degree_and_enters_the_estimate():
    x = np.linspace(-1, 1, 81)
    clean, noisy = fhstab.fit(x, np.sin(9 * x)), fhstab.fit(x, np.sin(9 * x), noise=1e-4)
    assert noisy.d < clean.d
    assert noisy.error_estimate >= 1e-4 * noisy.lebesgue_constant()
    with pytest.raises(ValueError, match="noise=-1.0 is negative"):
        fhstab.fit(x, x, noise=-1)


@pytest.mark.parametrize("count", [2, 3, 4, 5, 9, 25, 26, 40, 300])
@pytest.mark.parametrize("level", [0, -7.5, 1e300, 1e-300, 2j])
def test_constant_data(count, level):
    r = fhstab.fit(np.arange(count), np.full(count, level))
    assert abs(r(0.4) - level) <= r.error_estimate <= 1e-13 * abs(level)
    assert type(r.error_estimate) is float


def test_the_choice_is_deterministic_and_free_of_units():
    x = np.linspace(0, 1, 51)
    y = np.array([np.sin(9 * x), np.exp(x)])
    r, scaled = fhstab.fit(x, y, axis=1), fhstab.fit(x * 2.0**-40, y.T * 2.0**70)
    assert (type(r), r.d) == (type(scaled), scaled.d)
    assert r.error_estimate * 2.0**70 == scaled.error_estimate
    assert np.abs(r(0.01) - [np.sin(0.09), np.exp(0.01)]).max() < r.error_estimate


def test_the_plotted_band_is_noise_times_the_lebesgue_function():
    x, ax = np.arange(12), Figure().subplots()
    r = fhstab.FloaterHormann(x, np.zeros(12), 6)
    assert fhstab.plotting.plot(r, 0.1, ax=ax) is ax
    band = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert band.max() == pytest.approx(0.1 * r.lebesgue_constant(), rel=1e-3)
    assert (ax.lines[-1].get_xdata() == x).all()


@pytest.mark.parametrize(
    ("rate", "n", "bound"), [(-150, 100, 1e-4), (-60, 40, 2e-4), (-100, 100, 1e-7), (40, 40, 5e-6)]
)
def test_a_steep_exponential_does_not_mislead_the_reference(rate, n, bound):
    """Linear prediction continues it exactly, but to values that no blend can interpolate."""
    x, t = np.linspace(0, 1, n + 1), np.linspace(0, 1, 2001)
    size = max(1, np.exp(rate))
    r = fhstab.fit(x, np.exp(rate * x) / size)
    assert np.abs(r(t) - np.exp(rate * t) / size).max() < bound


def test_straight_lines_are_not_passed_over_for_a_cubic_that_swings():
    """The table has 40 unlike columns on a dozen very uneven nodes."""
    *_, table = strangers.cases(595, seed=2028)
    assert tables.outcome(fhstab.fit, table, splines=True)[0] < 1.1 * tables.yardstick(table)
