"""The formulas of Camargo and Mascarenhas's paper, in its order, one function for each.

A function computes in the type that it is given: float, ``Fraction`` or mpmath's ``mpf``. Integers
on their own are exact, NumPy's too. Otherwise they take the type of the first argument that holds
other numbers, so beside float data they compute as floats. An ``mpf`` anywhere decides first.

A ``ValueError`` reports a degree or an index out of range, lengths that differ, or uneven nodes for
an extension. `blend` and `general_weights` also refuse nodes out of order, where the order matters.

The point ``t`` may be a NumPy array. It must not be a node, where the formulas divide by zero.
Nothing is rearranged for accuracy: to interpolate a table, use the classes of `fhstab`.

The nodes are ``x`` and the data ``y``, numbered from 0 to n. The degree ``d`` of a usual
interpolant is the paper's δ. Equation numbers are those of the book.

>>> from fractions import Fraction
>>> from fhstab import paper
>>> x, y = [0, 1, 2, 3], [1, 3, 2, 5]
>>> paper.weights(3, 1)
[-1, 2, -2, 1]
>>> paper.barycentric(Fraction(1, 2), x, paper.weights(3, 1), y)
Fraction(50, 19)
"""

import operator
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import reduce, wraps
from inspect import signature, unwrap
from itertools import pairwise
from math import comb, factorial, inf, prod
from numbers import Integral, Number, Rational
from typing import Any, TypeVar, cast

import numpy as np

__all__ = [
    "barycentric",
    "blend",
    "d_j",
    "denominator",
    "derivatives",
    "extended_lebesgue_function",
    "extended_nodes",
    "extended_weights",
    "general_weights",
    "kappa",
    "lambda_i",
    "lebesgue_function",
    "linear_extension",
    "matrices",
    "naive_lebesgue_function",
    "p_i",
    "polynomial_lebesgue_function",
    "recurrence",
    "reduced_coefficients",
    "reduced_form",
    "scaled_recurrence",
    "taylor_extension",
    "taylor_polynomial",
    "weights",
    "worst_case_data",
]

_Vector = Sequence[Any] | Any  # One entry for each node: a list, an array or any other iterable.
_Matrix = Sequence[_Vector] | Any
_Formula = TypeVar("_Formula", bound=Callable[..., Any])


def _sum(terms: Iterable[Any]) -> Any:
    """The plain sum from left to right. The built-in compensates floats from Python 3.12 on."""
    return reduce(operator.add, terms)


def _dot(u: _Vector, v: _Vector) -> Any:
    return _sum(u_j * v_j for u_j, v_j in zip(u, v, strict=True))


def _terms(t: Any, x: _Vector, w: _Vector) -> list[Any]:
    return [w_i / (t - x_i) for x_i, w_i in zip(x, w, strict=True)]


def _checked(formula: _Formula) -> _Formula:
    """Check a formula's arguments, and put them in one arithmetic. See the end of this file."""
    bind = signature(formula).bind
    roles = {name: p.annotation for name, p in signature(formula).parameters.items()}

    @wraps(formula)
    def checked(*args: Any, **kwargs: Any) -> Any:
        if kwargs or len(args) != len(roles):
            given = bind(*args, **kwargs).arguments
        else:  # The same, several times quicker.
            given = dict(zip(roles, args, strict=True))
        result = formula(**_prepared(given, roles))
        # Fractions times floats are floats, but NumPy would go on holding them as objects.
        if isinstance(result, np.ndarray) and result.dtype == object:
            return np.array(result.tolist())
        return result

    return cast(_Formula, checked)


# Section 1: the usual interpolant


@_checked
def lambda_i(t: Any, x: _Vector, d: int, i: int) -> Any:
    """The blending function λ_i. Chapter 1, equation (1.1)."""
    return (-1) ** i / prod(t - x[k] for k in range(i, i + d + 1))


@_checked
def p_i(t: Any, x: _Vector, y: _Vector, d: int, i: int) -> Any:
    """The polynomial through the data i to i + d, in Lagrange's form. Chapter 1, equation (1.1)."""
    run = range(i, i + d + 1)
    return _sum(y[j] * prod((t - x[k]) / (x[j] - x[k]) for k in run if k != j) for j in run)


@_checked
def blend(t: Any, x: _Vector, y: _Vector, d: int) -> Any:
    """The usual interpolant, as a blend of polynomials. Chapter 1, equation (1.1)."""
    n = len(x) - 1
    _check_range("d", d, n)
    _check_order(x, d)
    # `unwrap` only saves checking the same arguments again for each i.
    lambdas = [unwrap(lambda_i)(t, x, d, i) for i in range(n - d + 1)]
    polynomials = [unwrap(p_i)(t, x, y, d, i) for i in range(n - d + 1)]
    return _dot(lambdas, polynomials) / _sum(lambdas)


# Section 3: the barycentric form, and the extended interpolant


@_checked
def barycentric(t: Any, x: _Vector, w: _Vector, y: _Vector) -> Any:
    """The barycentric formula. Chapter 1, equation (1.4); with x̃, w̃ and ỹ, equation (2.2)."""
    terms = _terms(t, x, w)
    return _dot(terms, y) / _sum(terms)


@_checked
def general_weights(x: _Vector, d: int) -> list[Any]:
    """The weights on any nodes, which are Floater and Hormann's. Chapter 1, equation (1.3)."""
    n = len(x) - 1
    _check_range("d", d, n)
    _check_order(x, d)

    def term(i: int, j: int) -> Any:
        return (-1) ** i * prod(1 / (x[j] - x[k]) for k in range(i, i + d + 1) if k != j)

    return [_sum(term(i, j) for i in range(max(0, j - d), min(n - d, j) + 1)) for j in range(n + 1)]


@_checked
def weights(n: int, d: int) -> list[int]:
    """The weights on n + 1 equally spaced nodes. Chapter 1, equation (1.5)."""
    _check_range("the degree", d, n)
    return [
        (-1) ** (j + d) * sum(comb(d, j - i) for i in range(max(0, j - d), min(n - d, j) + 1))
        for j in range(n + 1)
    ]


@_checked
def extended_nodes(x: _Vector, d: int) -> list[Any]:
    """The nodes x̃_i = x_0 + ih, for i = -d, ..., n + d. Chapter 2, equation (2.2)."""
    n = len(x) - 1
    h = (x[n] - x[0]) / n
    _check_spacing(x, h)
    return [x[0] + i * h for i in range(-d, n + d + 1)]


@_checked
def extended_weights(n: int, d: int) -> list[int]:
    """The weights w̃_i, for i = -d, ..., n + d. Chapter 2, equation (2.2)."""
    return weights(n + 2 * d, d)


@_checked
def taylor_polynomial(t: Any, centre: Any, derivatives: _Vector) -> Any:
    """Σ derivatives[k] (t - centre)^k / k!. Chapter 2, equation (2.1)."""
    step = t - centre
    terms = [derivatives[k] * step**k / factorial(k) for k in range(1, len(derivatives))]
    return _sum([derivatives[0], *terms])


@_checked
def taylor_extension(x: _Vector, y: _Vector, d: int, n_tilde: int, d_tilde: int) -> list[Any]:
    """Klein's values ỹ_i, for i = -d, ..., n + d. Chapter 2, equation (2.1)."""
    n = len(x) - 1
    _check_range("n_tilde", n_tilde, n)
    x_tilde = extended_nodes(x, d)
    w = weights(n_tilde, d_tilde)
    at_first = derivatives(x[: n_tilde + 1], w, y[: n_tilde + 1], 0, d_tilde)
    at_last = derivatives(x[n - n_tilde :], w, y[n - n_tilde :], n_tilde, d_tilde)
    left = [taylor_polynomial(t, x[0], at_first) for t in x_tilde[:d]]
    right = [taylor_polynomial(t, x[n], at_last) for t in x_tilde[n + d + 1 :]]
    return [*left, *y, *right]


# Section 3, Lemma 1: the reduced form, and the Lebesgue functions


@_checked
def linear_extension(y: _Vector, a: _Matrix, b: _Matrix) -> list[Any]:
    """The values ỹ_i from the matrices a and b. Chapter 4, equations (4.4) and (4.5)."""
    left = [_dot(row, y[: len(row)]) for row in a]
    right = [_dot(row, y[-len(row) :]) for row in b]
    return [*left, *y, *right]


def _extended_terms(t: Any, x: _Vector, d: int) -> list[Any]:
    return _terms(t, extended_nodes(x, d), extended_weights(len(x) - 1, d))


@_checked
def denominator(t: Any, x: _Vector, d: int) -> Any:
    """Q(t), the denominator of the extended interpolant. Chapter 4, equation (4.6)."""
    return _sum(_extended_terms(t, x, d))


@_checked
def reduced_coefficients(t: Any, x: _Vector, a: _Matrix, b: _Matrix) -> list[Any]:
    """c_0(t), ..., c_n(t), whether or not the windows overlap. Chapter 4, equation (4.7)."""
    n, d = len(x) - 1, len(a)
    if len(b) != d or any(len(row) > len(x) for row in (*a, *b)):
        raise ValueError("a and b must have equally many rows, and no more columns than nodes")
    terms = _extended_terms(t, x, d)
    c = terms[d : n + d + 1]
    for term, row in zip(terms[:d], a, strict=True):
        for j, a_ij in enumerate(row):
            c[j] = c[j] + term * a_ij
    for term, row in zip(terms[n + d + 1 :], b, strict=True):
        for j, b_ij in enumerate(row, start=n + 1 - len(row)):
            c[j] = c[j] + term * b_ij
    return c


@_checked
def reduced_form(t: Any, x: _Vector, y: _Vector, a: _Matrix, b: _Matrix) -> Any:
    """The extended interpolant from the original data alone. Chapter 4, equation (4.6)."""
    return _dot(reduced_coefficients(t, x, a, b), y) / denominator(t, x, len(a))


@_checked
def lebesgue_function(t: Any, x: _Vector, w: _Vector) -> Any:
    """Λ(t) of the usual interpolant with the weights w. Chapter 1, equation (1.6)."""
    terms = _terms(t, x, w)
    return _sum(map(abs, terms)) / abs(_sum(terms))


@_checked
def extended_lebesgue_function(t: Any, x: _Vector, a: _Matrix, b: _Matrix) -> Any:
    """The true Lebesgue function of the extended interpolant. Chapter 4, equation (4.8)."""
    return _sum(map(abs, reduced_coefficients(t, x, a, b))) / abs(denominator(t, x, len(a)))


@_checked
def naive_lebesgue_function(t: Any, x: _Vector, d: int) -> Any:
    """N(t), which takes the added values for data. Chapter 4, equation (4.9)."""
    return lebesgue_function(t, extended_nodes(x, d), extended_weights(len(x) - 1, d))


# Section 3, Lemma 2: the derivatives at a node, and the matrices that they give


@_checked
def recurrence(x: _Vector, w: _Vector, i: int, order: int) -> list[list[Any]]:
    """Row i of E^(k), for k = 0, ..., order. Chapter 4, equation (4.2)."""
    others = [j for j in range(len(x)) if j != i]
    E: list[list[Any]] = [[int(j == i) for j in range(len(x))]]
    for k in range(1, order + 1):
        row = [0] * len(x)
        for j in others:
            row[j] = k / (x[i] - x[j]) * (w[j] / w[i] * E[-1][i] - E[-1][j])
        row[i] = -_sum(row[j] for j in others)
        E.append(row)
    return E


@_checked
def derivatives(x: _Vector, w: _Vector, y: _Vector, i: int, order: int) -> list[Any]:
    """r(x_i), r'(x_i), ... up to that order, for the weights w. Chapter 4, equation (4.1)."""
    E = recurrence(x, w, i, order)
    return [y[i]] + [_dot(E[k], y) for k in range(1, order + 1)]


@_checked
def scaled_recurrence(w: _Vector, i: int, order: int) -> list[list[Any]]:
    """Row i of Ē^(k) = h^k E^(k) / k!, in the type of w. Chapter 4, equation (4.3)."""
    others = [j for j in range(len(w)) if j != i]
    ratio = {j: w[j] / w[i] for j in others}
    E: list[list[Any]] = [[int(j == i) for j in range(len(w))]]
    for _ in range(order):
        row = [(ratio[j] * E[-1][i] - E[-1][j]) / (i - j) for j in others]
        row.insert(i, -_sum(row))
        E.append(row)
    return E


@_checked
def matrices(
    d: int, n_tilde: int, d_tilde: int, number: Callable[[int], Any] = Fraction
) -> tuple[list[list[Any]], list[list[Any]]]:
    """a and b, computed in the type ``number``. Chapter 4, equations (4.4) and (4.5)."""
    w = [number(w_j) for w_j in weights(n_tilde, d_tilde)]

    def row(E: _Matrix, i: int) -> list[Any]:
        powers = [number(i**k) for k in range(d_tilde + 1)]
        return [_dot(column, powers) for column in zip(*E, strict=True)]

    at_first = scaled_recurrence(w, 0, d_tilde)
    at_last = scaled_recurrence(w, n_tilde, d_tilde)
    a = [row(at_first, i) for i in range(-d, 0)]
    b = [row(at_last, i) for i in range(1, d + 1)]
    return a, b


# Section 4, Theorem 1: the lower bound κ_d Λ_d


@_checked
def kappa(d: int) -> Fraction:
    """The factor κ_d. Chapter 5, equation (5.3)."""
    _check_range("d", d, low=1)
    return 1 - Fraction(d, 2**d - 1) - Fraction(1, 2**d)


@_checked
def polynomial_lebesgue_function(t: Any, d: int) -> Any:
    """The function whose maximum is Λ_d, on the nodes 0, ..., d. Chapter 5, equation (5.1)."""
    return lebesgue_function(t, range(d + 1), weights(d, d))


@_checked
def worst_case_data(n: int, d: int) -> list[int]:
    """The signs y* that prove the theorem. Chapter 5, equation (5.4)."""
    return [(-1) ** d] + [(-1) ** (d + j - 1) for j in range(1, n + 1)]


# Section 5: backward instability


@_checked
def d_j(t: Any, x_tilde: _Vector, w_tilde: _Vector, h_j: _Vector) -> Any:
    """The coefficient of y_j in the numerator, for any linear rule. Chapter 6, equation (6.1).

    ``h_j`` is the ỹ that the rule gives for y_j = 1 and all other data 0.
    """
    entries = zip(x_tilde, w_tilde, h_j, strict=True)
    return _sum([w_i * h_ij / (t - x_i) for x_i, w_i, h_ij in entries if h_ij] or [0 * t])


# The arguments. Nothing below is mathematics.


_FLOATS = float, complex, np.inexact
_LISTS = list, tuple, range
# From here on, a double cannot hold every integer.
_INTEGERS_END = 2**53


def _prepared(given: dict[str, Any], roles: dict[str, Any]) -> dict[str, Any]:
    """The arguments, checked by their annotations, which are the `roles`."""
    counts, numbers, lengths = {}, {}, {}
    for name, value in given.items():
        role = roles[name]
        if role is int:
            counts[name] = operator.index(value)
            _check_range(name, counts[name])
        elif role is _Vector or role is _Matrix:
            numbers[name] = _indexable(value)
        else:
            numbers[name] = value
        if role is _Vector:
            lengths[name] = len(numbers[name])
    if len(set(lengths.values())) > 1:
        raise ValueError(f"the lengths {lengths} differ; pass one entry for each node")
    if lengths and "i" in counts:
        _check_run(counts["i"], counts.get("d", 0), n=max(lengths.values()) - 1)
    return counts | _in_one_arithmetic(numbers)


def _indexable(entries: Any) -> Any:
    """An array as it is, and any other container as a list."""
    if isinstance(entries, dict):
        return [entries[k] for k in range(len(entries))]
    return entries if isinstance(entries, np.ndarray) else list(entries)


def _in_one_arithmetic(numbers: dict[str, Any]) -> dict[str, Any]:
    """Python would divide two integers in floats, and NumPy would let them overflow."""
    examples = {name: _one_of_each_type(value) for name, value in numbers.items()}
    exact = [name for name, found in examples.items() if any(map(_is_exact, found))]
    if not exact:
        return numbers
    number = _arithmetic([v for found in examples.values() for v in found])
    return numbers | {name: _converted(numbers[name], number) for name in exact}


def _is_exact(value: Any) -> bool:
    return not isinstance(value, _FLOATS) and isinstance(value, Rational)  # The first is quicker.


def _is_multiprecision(value: Any) -> bool:
    """Whether it is one of mpmath's numbers, or the like."""
    return isinstance(value, Number) and not isinstance(value, (*_FLOATS, Rational))


def _one_of_each_type(value: Any) -> list[Any]:
    """From a number, a list or an array, however deeply it is nested."""
    if isinstance(value, _LISTS):
        found = list(dict(zip(map(type, value), value, strict=True)).values())
        if any(isinstance(v, (*_LISTS, np.ndarray)) for v in found):
            return [v for row in value for v in _one_of_each_type(row)]
        return found
    if hasattr(value, "dtype"):
        entries = np.asarray(value).ravel()
        return _one_of_each_type((entries if entries.dtype == object else entries[:1]).tolist())
    return [value]


def _arithmetic(examples: list[Any]) -> Callable[[Any], Any]:
    """What turns an integer or a Fraction into the type in which these numbers compute."""
    deciding = [v for v in examples if not isinstance(v, Integral)]
    if precise := [v for v in deciding if _is_multiprecision(v)]:
        zero = 0 * abs(precise[0])
        return lambda ratio: (zero + int(ratio.numerator)) / int(ratio.denominator)
    if deciding and isinstance(deciding[0], _FLOATS):
        return _float
    return _fraction


def _float(ratio: Any) -> Any:
    """Long integers stay as they are, so that their differences are still exact."""
    if abs(ratio) >= _INTEGERS_END and isinstance(ratio, Integral):
        return int(ratio)
    return float(ratio)


def _fraction(ratio: Any) -> Fraction:
    """Even a Fraction can hold NumPy's integers."""
    if type(ratio) is Fraction and type(ratio.numerator) is type(ratio.denominator) is int:
        return ratio
    return Fraction(int(ratio.numerator), int(ratio.denominator))


def _converted(value: Any, number: Callable[[Any], Any]) -> Any:
    """A number, list or array, with `number` applied to its integers and Fractions."""
    if isinstance(value, _LISTS):
        return [number(v) if type(v) in (int, Fraction) else _converted(v, number) for v in value]
    if _is_exact(value):
        return number(value)
    if hasattr(value, "dtype") and value.dtype.kind not in "fc":
        if number is _float and value.dtype.kind in "iu" and np.all(abs(value) < _INTEGERS_END):
            return np.asarray(value, float)  # The same as below, and far quicker.
        entries = _converted(np.asarray(value).tolist(), number)
        array = np.array(entries)
        return array if array.dtype.kind in "fc" else np.array(entries, object)
    return value


def _check_range(name: str, value: int, high: float = inf, low: int = 0) -> None:
    if not low <= value <= high:
        raise ValueError(f"{name}={value} does not suit this call; use one from {low} to {high}")


def _check_run(i: int, d: int, n: int) -> None:
    """The nodes i to i + d must be among the nodes 0 to n."""
    _check_range("d", d, n)
    _check_range("i", i, n - d)


def _check_order(x: _Vector, d: int) -> None:
    """From d = n - 1 on the interpolant is the polynomial, which is the same in any order."""
    with suppress(TypeError):  # Symbols and complex numbers have no order.
        if len(set(x)) < len(x):
            raise ValueError("x repeats a node; keep one of each")
        if d < len(x) - 2 and sorted(x) not in (list(x), list(x[::-1])):
            raise ValueError("x is out of order; sort the nodes, and y with them")


def _check_spacing(x: _Vector, h: Any) -> None:
    """Steps may differ in their fifth digit, as typed ones do, or by the nodes' rounding."""
    with suppress(TypeError):  # Symbols have no size.
        largest = max(abs(x[0]), abs(x[-1]))
        rounding = largest / 10**14 if isinstance(x[0], float | Fraction) else largest / 250_000
        allowed = max(abs(h) / 10**4, min(rounding, abs(h) / 50))
        if not all(abs(right - left - h) < allowed for left, right in pairwise(x)):
            raise ValueError(
                "x is not equispaced, as this formula requires; on other nodes, use blend"
            )
