"""fhstab.paper against the oracle, and the interpolants against fhstab.paper."""

import ast
import inspect
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import oracle
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import EPS

import fhstab
from fhstab import ExtendedFloaterHormann, FloaterHormann, extrapolation, multiprecision, paper
from fhstab.custom import LinearExtension

pytestmark = pytest.mark.filterwarnings("ignore::fhstab.ConditioningWarning")

N = 10
X = [Fraction(k, 4) - 1 for k in range(N + 1)]
data = st.lists(st.integers(-9, 9), min_size=N + 1, max_size=N + 1)
steps = st.lists(st.integers(1, 5), min_size=N + 1, max_size=N + 1)
points = st.integers(0, 16 * N - 1).map(lambda k: Fraction(2 * k + 1, 128) - 1)
triples = st.tuples(st.integers(0, 6), st.integers(0, 4), st.integers(0, 6)).map(
    lambda p: (p[0], p[1] + p[2], p[2])
)


@given(steps, data, st.integers(0, N), points)
def test_the_usual_interpolant(steps, y, d, t):
    x, t = np.cumsum(steps).tolist(), 3 * t + 8
    exact, w = oracle.Usual(x, y, d), paper.general_weights(x, d)
    assert w == exact.w
    assert paper.blend(t, x, y, d) == paper.barycentric(t, x, w, y) == exact(t)
    lebesgue = paper.lebesgue_function(t, x, w)
    assert lebesgue == sum(map(abs, exact.cardinal(t)))
    assert paper.derivatives(x, w, y, 2, 3) == [exact.derivative(x[2], k) for k in range(4)]

    r = FloaterHormann(x, y, d)
    assert abs(r(float(t), "direct") - exact(t)) <= 100 * EPS * lebesgue * 9
    assert r.lebesgue_function(float(t)) == pytest.approx(float(lebesgue), rel=1e-12)


@given(st.integers(0, 12), st.integers(0, 30))
def test_the_weights(d, extra):
    weights = paper.weights(d + extra, d)
    assert all(type(w) is int for w in weights)
    assert weights == oracle.grid_weights(d + extra, d) == fhstab.equispaced_weights(d + extra, d)


@given(triples, data, points)
def test_the_extended_interpolant(parameters, y, t):
    d, exact = parameters[0], oracle.Extended(X, y, *parameters)
    a, b = paper.matrices(*parameters)
    assert (a, b) == (exact.a.tolist(), exact.b.tolist())

    x_tilde, w_tilde = paper.extended_nodes(X, d), paper.extended_weights(N, d)
    y_tilde = paper.taylor_extension(X, y, *parameters)
    assert y_tilde == paper.linear_extension(y, a, b)
    value = paper.barycentric(t, x_tilde, w_tilde, y_tilde)
    assert value == paper.reduced_form(t, X, y, a, b) == exact(t)

    c, Q = paper.reduced_coefficients(t, X, a, b), paper.denominator(t, X, d)
    assert [c_j / Q for c_j in c] == exact.cardinal(t)
    columns = [paper.linear_extension(row, a, b) for row in np.eye(N + 1, dtype=int).tolist()]
    assert [paper.d_j(t, x_tilde, w_tilde, column) for column in columns] == c
    lebesgue = paper.extended_lebesgue_function(t, X, a, b)
    assert lebesgue == sum(map(abs, exact.cardinal(t)))
    naive = sum(map(abs, oracle.Usual(x_tilde, y_tilde, d).cardinal(t)))
    assert paper.naive_lebesgue_function(t, X, d) == naive

    r = ExtendedFloaterHormann(np.array(X, dtype=float), y, *parameters)
    assert r.extended_values.tolist() == [float(entry) for entry in y_tilde]
    assert abs(r(float(t), "direct") - value) <= 100 * EPS * lebesgue * 9
    assert r.lebesgue_function(float(t)) == pytest.approx(float(lebesgue), rel=1e-11)


@pytest.mark.parametrize("d", range(2, 9))
def test_the_objects_of_the_lower_bound(d):
    t, x, y = Fraction(3, 10), range(N + 1), paper.worst_case_data(N, d)
    polynomial = oracle.Usual(x[: d + 1], y[: d + 1], d)
    height = paper.polynomial_lebesgue_function(t, d)
    assert height == sum(map(abs, polynomial.cardinal(t))) == abs(polynomial(t))
    assert abs(oracle.Extended(x, y, d, d, d)(t)) >= paper.kappa(d) * height
    assert (paper.kappa(2), paper.kappa(3)) == (Fraction(1, 12), Fraction(25, 56))


@pytest.mark.parametrize(("number", "tolerance"), [(float, 1e-12), (mpmath.mpf, 1e-55)])
def test_each_formula_computes_in_the_type_that_it_is_given(number, tolerance):
    def results(number):
        x, y = [number(k) / 3 for k in range(7)], [number(k**3 % 5) for k in range(7)]
        t, (a, b) = number(2) / 7, paper.matrices(2, 4, 3, number)
        return [
            paper.blend(t, x, y, 2),
            paper.barycentric(t, x, paper.general_weights(x, 2), y),
            paper.taylor_extension(x, y, 2, 4, 3)[0],
            paper.reduced_form(t, x, y, a, b),
            paper.extended_lebesgue_function(t, x, a, b),
            paper.naive_lebesgue_function(t, x, 2),
            paper.polynomial_lebesgue_function(t, 4),
            a[0][1],
        ]

    with mpmath.workprec(200):
        for ours, exact in zip(results(number), results(Fraction), strict=True):
            assert (type(ours), type(exact)) == (number, Fraction)
            assert abs(ours * exact.denominator / exact.numerator - 1) < tolerance


def test_numpy_integers_are_as_exact_as_pythons():
    d, x = np.int64(70), np.arange(31)
    assert paper.weights(d + 2, d) == oracle.grid_weights(72, 70)
    assert paper.kappa(d) == 1 - Fraction(70, 2**70 - 1) - Fraction(1, 2**70)
    assert paper.general_weights(x, x[25]) == oracle.Usual(x.tolist(), [0] * 31, 25).w
    assert paper.matrices(x[2], x[26], x[25]) == paper.matrices(2, 26, 25)
    assert paper.taylor_extension(x, x**3, x[2], x[26], x[25]) == [i**3 for i in range(-2, 33)]


def test_in_floats_the_extension_is_the_literal_route_bit_for_bit():
    x = np.linspace(-1, 1, 61)
    y = np.sin(2 * x)
    y_tilde = paper.taylor_extension(x.tolist(), y.tolist(), 20, 24, 22)
    assert y_tilde == extrapolation.literal_taylor(x, y, 20, 24, 22).tolist()


def test_many_points_at_once():
    x, t = np.arange(6.0), np.array([0.5, 2.25])
    assert paper.barycentric(t, x, paper.weights(5, 2), x**2) == pytest.approx(t**2)


def call(name, **changes):
    """A function of `paper` on integers so large that products of three overflow 64 bits."""
    x, y = range(0, 6 * 10**7, 10**7), [3 * 10**18, -(10**18), 4, 1, -5, 9 * 10**18]
    w, a, b = [1, -3, 4, -4, 3, -1], [[6, -8, 3], [3, -3, 1]], [[1, -3, 3], [3, -8, 6]]
    given = {"t": 10**6, "x": x, "y": y, "w": w, "a": a, "b": b, "centre": 7, "derivatives": y}
    given |= {"n": 5, "d": 3, "i": 1, "order": 3, "n_tilde": 4, "d_tilde": 3}
    given |= {"x_tilde": x, "w_tilde": w, "h_j": y}
    function = getattr(paper, name)
    names = inspect.signature(function).parameters.keys() & given.keys()
    arguments = {key: changes.get(key, lambda v: v)(given[key]) for key in names}
    return [v for part in np.atleast_1d(function(**arguments)) for v in np.ravel(part).tolist()]


def each(number):
    return np.frompyfunc(number, 1, 1)


COUNTS = ["n", "d", "i", "order", "n_tilde", "d_tilde"]
NUMBERS = ["t", "x", "y", "w", "a", "b", "centre", "derivatives", "x_tilde", "w_tilde", "h_j"]


@pytest.mark.parametrize("name", paper.__all__)
def test_integers_of_every_kind_give_what_fractions_give(name):
    exact = call(name, **dict.fromkeys(NUMBERS, each(Fraction)))
    holding_numpys = each(lambda v: Fraction(np.int64(v), np.int64(1)))
    for changes in (
        {},
        dict.fromkeys(NUMBERS, np.int64) | dict.fromkeys(COUNTS, np.uint8),
        dict.fromkeys(NUMBERS, holding_numpys),
    ):
        results = call(name, **changes)
        assert results == exact and {type(v) for v in results} <= {int, Fraction}


@pytest.mark.parametrize("name", paper.__all__)
def test_integers_cost_no_digits_beside_one_argument_in_mpmath(name):
    exact = call(name)
    with mpmath.workprec(400):
        for key in inspect.signature(getattr(paper, name)).parameters.keys() & NUMBERS:
            for ours, v in zip(call(name, **{key: each(mpmath.mpf)}), exact, strict=True):
                assert abs(ours * v.denominator - v.numerator) <= 1e-60 * (abs(v.numerator) + 1)


def test_integers_beside_floats():
    assert paper.barycentric(1, [0, 2, 4], [1, -2, 1], [0, 1, 5]) == Fraction(1, 8)
    x, y, t = range(0, 1300, 100), np.sin(np.arange(13)), np.array([50, 150])
    values = paper.blend(t, x, y, 9)
    assert values.dtype == float and values[0] == pytest.approx(0.4838, abs=5e-5)
    assert values == pytest.approx([float(oracle.Usual(x, y, 9)(s)) for s in (50, 150)], rel=1e-13)
    # No double tells these nodes apart.
    assert paper.blend(2**60 + 1, [2**60, 2**60 + 4], [0.0, 1.0], 1) == 0.25
    assert paper.naive_lebesgue_function(t / 7, x, 2).dtype == float
    assert np.array(paper.taylor_extension([0.0, 0.5], [1, 2], 1, 1, 1)).dtype == float
    assert np.array(paper.linear_extension([1, 2], [[0.5]], [[0.5]])).dtype == float


@pytest.mark.parametrize(
    "name",
    [name for name in paper.__all__ if "y" in inspect.signature(getattr(paper, name)).parameters],
)
def test_integers_beside_float_data_compute_as_floats(name, monkeypatch):
    exact = call(name)
    monkeypatch.setattr(paper, "_fraction", None)
    values = call(name, y=each(float))
    assert values == pytest.approx(exact, rel=1e-12) and {type(v) for v in values} == {float}


def test_long_integers_in_arrays_keep_their_differences():
    x, t = 2**60 + np.array([0, 4, 8]), 2**60 + np.array([1, 6])
    assert paper.barycentric(t, x, [1, -2, 1], [0.0, 16.0, 64.0]) == pytest.approx([1, 36])


def test_a_fraction_for_the_point_keeps_the_terms_exact():
    x, t = [10**15, 10**15 + 1], 10**15 + Fraction(1, 3)
    assert paper.barycentric(t, x, [1, -1], [0.0, 3.0]) == pytest.approx(1, rel=1e-15)


@pytest.mark.parametrize(
    "container",
    [iter, lambda v: map(float, v), mpmath.matrix, lambda v: dict(enumerate(v)), pd.Series],
)
def test_any_container_of_numbers_serves(container):
    x, y = [0.0, 0.5, 1.0, 1.5], [0.0, 1.0, 4.0, 9.0]
    assert paper.blend(0.25, container(x), container(y), 2) == pytest.approx(0.25)
    assert paper.barycentric(0.25, x, [1, -3, 3, -1], container(y)) == pytest.approx(0.25)
    assert paper.extended_nodes(container(x), 1) == [-0.5, *x, 2.0]


@pytest.mark.parametrize("x", [[2, 0, 3, 1], [1, 1j, -1, -1j]])
@pytest.mark.parametrize("d", [2, 3])
def test_the_nodes_of_the_polynomial_need_no_order(x, d):
    y = [node**3 for node in x]
    assert paper.blend(0.5, x, y, d) == pytest.approx(0.125)
    assert paper.barycentric(0.5, x, paper.general_weights(x, d), y) == pytest.approx(0.125)


def test_a_polynomial_as_the_point_gives_the_coefficients():
    p = paper.p_i(np.polynomial.Polynomial([0, 1]), [0, 1, 2], [1, 2, 5], 2, 0)
    assert p.coef.tolist() == [1, 0, 1]


def test_a_new_formula_is_checked_by_its_annotations():
    @paper._checked
    def mean(k: int, shares: paper._Vector, heights: paper._Vector):
        return sum(shares[j] * heights[j] for j in range(k)) / sum(shares[:k])

    assert mean(np.int8(2), [1, 2, 9], heights=[0, 1, 9]) == Fraction(2, 3)
    with pytest.raises(ValueError, match="'shares': 1, 'heights': 2"):
        mean(1, [1], [1, 2])
    with pytest.raises(ValueError, match="k=-1"):
        mean(-1, [1], [1])


def test_integers_join_other_kinds_of_number():
    x, y = [0, 1, 2, 3], [1, 3, 2, 5]
    assert abs(19 * paper.blend(Decimal("0.5"), x, y, 1) - 50) < 1e-25
    assert 50 in 19 * paper.barycentric(mpmath.iv.mpf(0.5), x, [-1, 2, -2, 1], y)
    assert paper.blend(mpmath.mpc(0, 1), x, y, 1) == pytest.approx(paper.blend(1j, x, y, 1))


def test_float32_stays_float32():
    x = np.linspace(0, 1, 12, dtype="f4")
    y_tilde = paper.taylor_extension(x, np.sin(x), 2, 2, 2)
    t = np.array([0.3], "f4")
    value = paper.barycentric(t, paper.extended_nodes(x, 2), paper.extended_weights(11, 2), y_tilde)
    assert value == pytest.approx(np.sin(0.3), abs=1e-4)
    assert value.dtype == "f4" or np.__version__ < "2"  # NumPy 1 widens scalars.


def test_a_datum_that_the_rule_never_uses_has_no_coefficient():
    assert paper.d_j(Fraction(1, 2), [0, 1, 2], [1, -2, 1], [0, 0, 0]) == 0


UNEVEN, Y = [0, 1, 2, 4], [1, 3, 2, 5]


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("weights", (3, 4), "degree=4 does not suit this call; use one from 0 to 3"),
        ("general_weights", (X, -1), "d=-1"),
        ("general_weights", ([0, 2, 1, 3], 1), "out of order"),
        ("blend", (0.1, X, [1, 2], 1), "'x': 11, 'y': 2"),
        ("blend", (0.1, [0, 1, 1, 2], Y, 0), "repeats a node"),
        ("lambda_i", (0.5, UNEVEN, 1, -1), "i=-1"),
        ("lambda_i", (0.5, [0, 1, 2], 5, 0), "d=5 does not suit this call; use one from 0 to 2"),
        ("p_i", (0.5, UNEVEN, Y, 2, 2), "i=2 does not suit this call; use one from 0 to 1"),
        ("recurrence", (UNEVEN, Y, 4, 0), "i=4"),
        ("scaled_recurrence", (Y, -1, 2), "i=-1"),
        ("derivatives", (UNEVEN, [1, -2, 2, -2, 1], Y, 0, 1), "'w': 5"),
        ("derivatives", (UNEVEN, Y, Y, 0, -1), "order=-1"),
        ("taylor_extension", (X, [1] * 12, 2, 2, 2), "'y': 12"),
        ("taylor_extension", (X, X, 2, 11, 2), "n_tilde=11"),
        ("taylor_extension", (UNEVEN, Y, 1, 1, 1), "not equispaced"),
        ("extended_nodes", ([0, 0.333, 0.667, 1], 1), "not equispaced"),
        ("extended_nodes", ([10**18 + k for k in UNEVEN], 1), "not equispaced"),
        ("extended_nodes", (X, -1), "d=-1"),
        ("reduced_form", (0.5, UNEVEN, Y, [[2, -1]], [[-1, 2]]), "not equispaced"),
        ("reduced_coefficients", (0.5, [0, 1], [[1]], [[1, -3, 3]]), "no more columns than nodes"),
        ("matrices", (-1, 2, 2), "d=-1"),
        ("kappa", (0,), "d=0"),
        ("worst_case_data", (5, -1), "d=-1"),
    ],
)
def test_arguments_outside_the_hypotheses_are_refused(name, arguments, message):
    with pytest.raises(ValueError, match=message):
        getattr(paper, name)(*arguments)


@pytest.mark.parametrize(
    "x",
    [
        np.linspace(1e9, 1e9 + 1, 31),
        np.cumsum(np.full(500, 0.1)),
        np.linspace(1, -1, 8),
        np.linspace(100, 100.7, 9) - 100,
    ],
)
def test_rounded_and_decreasing_grids_count_as_equispaced(x):
    assert paper.extended_nodes(x, 1)[1:-1] == pytest.approx(x, rel=1e-13)


@pytest.mark.parametrize("decimals", [6, 12])
def test_typed_nodes_count_as_equispaced(decimals):
    x = np.linspace(0, 1, 31)
    assert paper.extended_nodes(x.round(decimals), 1)[1:-1] == pytest.approx(x, rel=1e-13)


def test_an_mpmath_matrix_is_never_rounded_silently():
    r = FloaterHormann([0, 1], [[0], [1]], 1)
    with mpmath.workprec(200):
        thirds = mpmath.matrix([[1], [1]]) / 3
        with pytest.raises((TypeError, ValueError), match="left"):
            LinearExtension([0, 1], [0, 1], thirds, thirds)
        if hasattr(thirds, "__array__"):  # From mpmath 1.4 on.
            assert abs(3 * multiprecision.evaluate(r, 0.5, bits=200, y=thirds)[0] - 1) < 1e-55
            halves = mpmath.matrix([[0.5]])
            assert LinearExtension([0, 1], [2, 4], halves, halves).extended_values[0] == 1


def test_a_rule_in_mpmaths_numbers_is_sent_to_fractions():
    with pytest.raises(TypeError, match=r"right\[0, 0\].*mpf.*Fractions"):
        LinearExtension([0, 1], [0, 1], [[1]], [[mpmath.mpf(1) / 3]])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("flipped", [(), 1])
def test_a_forgotten_flip_is_named(flipped):
    x, left = np.linspace(0, 1, 101), paper.matrices(20, 20, 20)[0]
    with pytest.warns(fhstab.ConditioningWarning, match=r"right = np.flip\(left\)"):
        LinearExtension(x, np.exp(x), left, np.flip(left, flipped))
    r = LinearExtension(x, np.exp(x), left, np.flip(left))
    assert r(0.995) == pytest.approx(np.exp(0.995), abs=1e-10)


def test_all_lists_every_formula():
    functions = inspect.getmembers(paper, inspect.isfunction)
    ours = [name for name, f in functions if f.__module__ == paper.__name__ and name[0] != "_"]
    assert paper.__all__ == ours


def test_it_imports_nothing_of_ours():
    for node in ast.walk(ast.parse(Path(paper.__file__).read_bytes())):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0 and "fhstab" not in node.module
