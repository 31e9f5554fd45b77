"""One flaw must not spoil a whole table in silence, and rounding alone is no flaw."""

import re
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fhstab
from benchmarks import flaws, tables


def to_figures(values, figures):
    return np.array([float(f"{value:.{figures - 1}e}") for value in values])


def test_the_suite_of_flaws():
    found = flaws.figures(flaws.flawed(70, 0, largest=500), flaws.smooth(50, 0, largest=500))
    assert found["spoilt, and no warning"] <= 0.03
    assert found["spoilt with splines"] <= 0.02 and found["smooth: warned"] <= 0.02
    assert found["the warning names a flaw"] >= 0.95 and found["smooth: covered"] >= 0.95


def test_the_flaws_do_spoil_a_fixed_degree():
    cases = list(flaws.flawed(21, 0, largest=200))
    with warnings.catch_warnings(action="ignore"):
        spoilt = [flaws.is_spoilt(fhstab.FloaterHormann(c.x, c.y), c) for c in cases]
    assert np.mean(spoilt) > 0.3


def peaked_decay(t):
    return np.exp(-t / 3) * (1 + 3 * np.exp(-np.abs(t - 5.4)))


def orbit_with_a_burn(t):
    return 7000 * np.cos(t / 930) + 9.3 * np.sin((t - 3625) / 930) * (t > 3625)


def two_layer_density(height):
    """Air that cools by 6.5 K for each km up to 11 km, and then keeps its temperature."""
    below = (1 - 6.5 * np.minimum(height, 11) / 288.15) ** 4.256
    return 1.225 * below * np.exp(-np.maximum(height - 11, 0) / 6.342)


MISTYPED = np.round(np.exp(np.arange(41) * 0.05), 6)
MISTYPED[20] = 2.781282
SPOILT = {
    "peak": (np.arange(60.0), peaked_decay, None, 5, 40.5, 1e-9),
    "typing error": (np.arange(41) * 0.05, np.exp, MISTYPED, 20, 0.275, 5e-7),
    "corner": (np.arange(121) * 60.0, orbit_with_a_burn, None, 60, 4830, 6e-6),
    "tail": (
        np.arange(81.0),
        two_layer_density,
        to_figures(two_layer_density(np.arange(81.0)), 5),
        11,
        79.5,
        1e-8,
    ),
}


@pytest.mark.parametrize(("x", "f", "y", "node", "t", "tolerance"), SPOILT.values(), ids=SPOILT)
def test_the_flaw_is_named_and_a_spline_keeps_it_local(x, f, y, node, t, tolerance):
    y = f(x) if y is None else y
    with pytest.warns(fhstab.ConditioningWarning, match="starts near") as caught:
        blend = fhstab.fit(x, y)
    assert abs(int(re.search(r"x\[(\d+)\]", str(caught[0].message))[1]) - node) <= 1
    assert abs(fhstab.fit(x, y, splines=True)(t) - f(t)) < tolerance < abs(blend(t) - f(t))


@pytest.mark.parametrize(
    "x", [np.linspace(0, 1, 60) ** 2, np.r_[:30, 34:70] / 70, np.linspace(0, 1, 5000)]
)
def test_one_wrong_entry_among_many_columns_on_other_grids(x):
    y = np.sin(np.outer(x, np.linspace(1, 3, 30)))
    y[17, 21] += 1e-3
    with pytest.warns(fhstab.ConditioningWarning, match=r"x\[17\]"):
        fhstab.fit(x, y)


@pytest.mark.parametrize("jitter", [0, 0.01])
@pytest.mark.parametrize(
    ("rate", "height", "cell"), [(1, 0.03, 30), (1, -1e-3, 4), (3, 0.01, 8), (3, 0.05, 55)]
)
def test_a_small_jump_on_a_slope_is_named_with_splines_too(rate, height, cell, jitter):
    x = np.linspace(0, 3, 61) + jitter * np.cos(np.arange(61) ** 2)
    with pytest.warns(fhstab.ConditioningWarning, match=rf"jump between x\[{cell}\]"):
        fhstab.fit(x, np.sin(rate * x) + height * (x > x[cell]), splines=True)


def test_a_rounded_line_has_no_jumps():
    x = np.arange(21.0)
    r = fhstab.fit(x, np.round(1 + 0.0015 * x, 2))
    assert abs(r(10.5) - 1.01575) < r.error_estimate < 0.03


def test_one_significant_figure_is_rounding_too():
    x = np.linspace(0, 1, 70)
    r = fhstab.fit(x, to_figures(np.sqrt(0.5 + 8 * x), 1))
    assert np.abs(r(x[1:] - 0.005) - np.sqrt(0.46 + 8 * x[1:])).max() < r.error_estimate


@settings(max_examples=10)
@given(st.floats(0.01, 100), st.floats(-50, 50), st.integers(4, 300))
def test_the_counts_of_a_converter_are_quiet_in_any_unit(gain, offset, counts):
    x = np.linspace(0, 1, 150)
    r = fhstab.fit(x, offset + gain * np.round(counts * np.sin(3 * x)))
    t = tables.between(x)
    assert np.abs(r(t) - offset - gain * counts * np.sin(3 * t)).max() < r.error_estimate


def vapour_pressure(celsius):
    """In kPa, by an equation of Wagner's form."""
    kelvin = celsius + 273.15
    powers = (1 - kelvin[:, None] / 647.096) ** np.array([1, 1.5, 3, 3.5, 4, 7.5])
    terms = powers @ [-7.85951783, 1.84408259, -11.7866497, 22.6807411, -15.9618719, 1.80122502]
    return 22064 * np.exp(647.096 / kelvin * terms)


@pytest.mark.filterwarnings("ignore::fhstab.ConditioningWarning")
@pytest.mark.parametrize("figures", [3, 4, 5, 6])
@pytest.mark.parametrize("f", [vapour_pressure, lambda t: np.exp(t / 39.5)])
def test_the_estimate_covers_a_table_of_significant_figures(f, figures):
    x = np.arange(5.0, 366, 10)
    r = fhstab.fit(x, to_figures(f(x), figures))
    error = tables.error(r, tables.Table("", f, x, r.values))
    assert error < r.error_estimate < 50 * error


def test_exact_integers_are_not_taken_for_rounded_ones():
    assert fhstab.fit(np.arange(20), np.arange(20) ** 2).error_estimate < 1e-10


@pytest.mark.parametrize(
    "y", [np.arange(0, 1001, 10.0), np.r_[0.01, 5:100:5, 100:501:20.0], np.arange(-200, 901, 50.0)]
)
@pytest.mark.parametrize("offset", [5, 273.15, 1000])
def test_round_steps_in_a_table_read_backwards_are_not_rounding(y, offset):
    x = (50 * np.log1p(y / 1000)).round(3)
    r, t = fhstab.fit(x, y), tables.between(x)
    assert np.abs(r(t) - 1000 * np.expm1(t / 50)).max() < r.error_estimate < 1
    assert fhstab.fit(x, y + offset).error_estimate == pytest.approx(r.error_estimate, rel=0.01)


def test_a_table_in_fixed_decimals_that_reaches_one_keeps_its_last_place():
    x = np.linspace(0, np.pi / 2, 12)
    y = np.sin(x).round(4)
    assert fhstab.fit(x, y).error_estimate < 1.5 * fhstab.fit(x, y + 3).error_estimate


def test_stated_noise_overrides_the_guess_at_the_rounding():
    y = np.array([10, 20, 40, 50, 80, 100, 150, 200, 300, 400, 600, 700, 900.0])
    x = np.sqrt(y).round(2)
    assert fhstab.fit(x, y, noise=0).error_estimate < fhstab.fit(x, y).error_estimate / 2
