"""The paper's ways to obtain the extended values ỹ from equispaced samples y.

`literal_taylor`, `taylor`, `matrix_product`, `exact` and `precise` are one linear map in exact
arithmetic and differ only in how they round. Each takes ``y`` in the order of increasing nodes
along its first axis, and returns the ``n + 2 * d + 1`` doubles ỹ, the data included. Evaluate
them with `fhstab.formulas.barycentric`.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import accumulate
from operator import mul
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import paper
from ._arrays import Array, Integer, from_columns, to_columns
from ._exact import mp
from ._exact.ends import extend, matrices
from ._exact.rounding import AlternatingRounding, Directed
from ._exact.rules import RULES
from ._exact.taylor import exact_end
from ._input import arrays, checks
from ._input.samples import Samples
from .paper import _dot

__all__ = [
    "AlternatingRounding",
    "derivative_weights",
    "exact",
    "literal_taylor",
    "matrix_product",
    "precise",
    "taylor",
]

# Makes a number of the arithmetic in use: a float, or a double that rounds in one direction.
_Number = Callable[[Any], Any]


def derivative_weights(
    n_tilde: Integer, d_tilde: Integer, i: Integer = 0, *, h: Any = None
) -> Array:
    r"""Weights that give the derivatives of a usual interpolant at its node ``i``.

    These are the paper's :math:`E^{(k)}_{ij}` and
    :math:`\bar E^{(k)}_{ij} = h^k E^{(k)}_{ij}/k!`, from the recurrence of its Lemma 2.

    Parameters
    ----------
    n_tilde, d_tilde : int
        The interpolant has ``n_tilde + 1`` equispaced nodes and blending degree ``d_tilde``.
    i : int
        The node at which to differentiate.
    h : int, float or Fraction, optional
        The spacing. With it the result is :math:`E`; without it, :math:`\bar E`.

    Returns
    -------
    ndarray of Fraction
        Rows :math:`k = 0, \dots, \tilde d` and columns :math:`j = 0, \dots, \tilde n`.

    Examples
    --------
    >>> from fhstab.extrapolation import derivative_weights
    >>> print(*derivative_weights(2, 2, h=1)[1])
    -3/2 2 -1/2
    """
    d_tilde = checks.integer("d_tilde", d_tilde, 0)
    _, n_tilde, d_tilde = checks.extended_parameters(0, n_tilde, d_tilde)
    i = checks.integer("i", i, 0, n_tilde, f" for n_tilde={n_tilde}")
    w = paper.weights(n_tilde, d_tilde)
    rows = Fraction(1) * np.array(paper.scaled_recurrence(w, i, d_tilde), dtype=object)
    if h is not None:
        step = h if isinstance(h, Fraction) else Fraction(checks.scalar("h", h))
        if step <= 0:
            raise ValueError(f"h={h} is not a spacing; use h > 0")
        for k in range(d_tilde + 1):
            rows[k] *= math.factorial(k) / step**k
    return rows


def extrapolation_matrices(
    d: Integer, n_tilde: Integer, d_tilde: Integer, *, rule: checks.Rule = "taylor"
) -> tuple[Array, Array]:
    r"""The exact matrices that map the data to the added values (the paper's Lemma 1).

    .. math:: \tilde y_i = \sum_{j=0}^{\tilde n} a_{ij}\, y_j, \qquad
              \tilde y_{n+i} = \sum_{j=-\tilde n}^{0} b_{ij}\, y_{n+j}

    Parameters
    ----------
    d, n_tilde, d_tilde : int
        As in `ExtendedFloaterHormann`.
    rule : {"taylor", "least-squares"}
        The same. The paper treats the first.

    Returns
    -------
    a : ndarray of Fraction
        Rows :math:`i = -d, \dots, -1` and columns :math:`j = 0, \dots, \tilde n`.
    b : ndarray of Fraction
        Rows :math:`i = 1, \dots, d` and columns :math:`j = -\tilde n, \dots, 0`.

    Examples
    --------
    >>> import fhstab
    >>> a, b = fhstab.extrapolation_matrices(2, 2, 2)
    >>> a.astype(int)
    array([[ 6, -8,  3],
           [ 3, -3,  1]])
    """
    parameters = checks.extended_parameters(d, n_tilde, d_tilde, rule=rule)
    end = RULES[rule](*parameters)
    return matrices(end, end)


def _last_index(values: Array) -> int:
    if values.ndim == 0 or len(values) < 2 or values.size == 0:
        raise ValueError(f"y has shape {values.shape}; pass at least 2 samples along axis 0")
    return len(values) - 1


def _prepare(y: Any, d: Any, n_tilde: Any, d_tilde: Any) -> tuple[Array, tuple[int, int, int]]:
    values = arrays.doubles("y", y, allow_complex=True)
    return values, checks.extended_parameters(d, n_tilde, d_tilde, _last_index(values))


def _in_doubles(
    values: Array,
    d: int,
    n_tilde: int,
    rounding: AlternatingRounding | None,
    route: Callable[[int, list[Any], list[int], _Number], list[Any]],
) -> Array:
    """Run route(node, data, distances m, number) for each end, column and rounding direction.

    `node` is the index of the end, 0 or n, and the data run inwards from it.
    """
    if not isinstance(rounding, AlternatingRounding | None):
        raise TypeError(f"rounding={rounding!r} is unknown; pass None or AlternatingRounding()")
    columns = to_columns(values)
    ends = np.empty((2, d, columns.shape[1]))
    for added, data, node in zip(ends, (columns, columns[::-1]), (0, len(values) - 1), strict=True):
        for parity, toward in enumerate((math.inf, -math.inf)):
            number: _Number = float
            if rounding is not None:
                number = partial(Directed, toward=toward, monitor=rounding)
            distances = [m for m in range(1, d + 1) if (node + m) % 2 == parity]
            for c, column in enumerate(data[: n_tilde + 1].T):
                results = route(node, [number(value) for value in column], distances, number)
                added[[m - 1 for m in distances], c] = [float(value) for value in results]
    return from_columns(extend(ends[0], columns, ends[1]), values)


def taylor(
    y: ArrayLike,
    d: Integer,
    n_tilde: Integer | None = None,
    d_tilde: Integer | None = None,
    *,
    rounding: AlternatingRounding | None = None,
) -> Array:
    r"""ỹ in doubles throughout: the recurrence, the derivatives, then the Taylor sum.

    It works with the scaled numbers :math:`\bar E`, so it needs no nodes and no factorials.
    `literal_taylor` follows the paper to the letter.

    Parameters
    ----------
    y : array_like
        The samples.
    d, n_tilde, d_tilde : int
        As in `fhstab.ExtendedFloaterHormann`.
    rounding : AlternatingRounding, optional
        Round upward and downward in turn. The default rounds to nearest.

    Examples
    --------
    >>> from fhstab.extrapolation import taylor
    >>> taylor([0, 1, 4, 9], 2)
    array([ 4.,  1.,  0.,  1.,  4.,  9., 16., 25.])
    """
    values, (d, width, degree) = _prepare(y, d, n_tilde, d_tilde)

    def route(node: int, data: list[Any], distances: list[int], number: _Number) -> list[Any]:
        w = [number(weight) for weight in paper.weights(width, degree)]
        coefficients = [_dot(data, row) for row in paper.scaled_recurrence(w, 0, degree)]
        powers = [accumulate([-m] * degree, mul, initial=number(1)) for m in distances]
        return [_dot(coefficients, row) for row in powers]

    return _in_doubles(values, d, width, rounding, route)


def literal_taylor(
    x: ArrayLike,
    y: ArrayLike,
    d: Integer,
    n_tilde: Integer | None = None,
    d_tilde: Integer | None = None,
    *,
    rounding: AlternatingRounding | None = None,
) -> Array:
    r"""ỹ by the Taylor formula as the paper prints it, in doubles throughout.

    .. math:: \tilde y_i = y_0 + \sum_{k=1}^{\tilde d} r^{(k)}(x_0)\,
              \frac{(\tilde x_i - x_0)^k}{k!}, \qquad
              r^{(k)}(x_0) = \sum_{j=0}^{\tilde n} E^{(k)}_{0j}\, y_j

    The right end is alike, about :math:`x_n`. The :math:`E^{(k)}` come from the recurrence of
    Lemma 2, run on the given nodes with the integer weights, and :math:`\tilde x_i = x_0 + ih`.
    The recurrence magnifies the rounding of the nodes as well as its own, so at high degree this
    route is less accurate still than `taylor`.

    Parameters
    ----------
    x : array_like, shape (n + 1,)
        Nodes that are equispaced up to rounding, in any order. The result is in increasing order.
    y : array_like
        The samples, one for each node along the first axis.
    d, n_tilde, d_tilde : int
        As in `fhstab.ExtendedFloaterHormann`.
    rounding : AlternatingRounding, optional
        Round upward and downward in turn. A power counts as one operation. The nodes, weights
        and factorials are constants, and stay rounded to nearest.

    Raises
    ------
    ValueError
        If a derivative or a power overflows, as it does when :math:`h^{\tilde d}` is extreme.

    Examples
    --------
    >>> from fhstab.extrapolation import literal_taylor
    >>> literal_taylor([0, 0.5, 1, 1.5], [0, 1, 4, 9], 2)
    array([ 4.,  1.,  0.,  1.,  4.,  9., 16., 25.])
    """
    samples = Samples(x, y, 0)
    nodes, n = samples.grid.x.tolist(), samples.grid.n
    d, width, degree = checks.extended_parameters(d, n_tilde, d_tilde, n)
    samples.require_equal_spacing()
    h = (nodes[n] - nodes[0]) / n

    def route(node: int, data: list[Any], distances: list[int], number: _Number) -> list[Any]:
        w = [number(weight) for weight in paper.weights(width, degree)]
        if node == 0:
            window = nodes[: width + 1]
            centre = 0
            places = [nodes[0] - m * h for m in distances]
        else:
            window = nodes[n - width :]
            centre = width
            places = [nodes[0] + (n + m) * h for m in distances]
            data = data[::-1]  # They came in order from the end inwards.
        derivatives = paper.derivatives(list(map(number, window)), w, data, centre, degree)
        return [paper.taylor_polynomial(number(t), nodes[node], derivatives) for t in places]

    with suppress(OverflowError):
        values = _in_doubles(samples.values, d, width, rounding, route)
        if np.isfinite(values).all():
            return values
    raise ValueError(
        f"the Taylor formula overflows for the spacing h={h:g} and d_tilde={degree}; rescale x "
        "and y towards 1, or use taylor, which does not depend on h"
    )


def matrix_product(
    y: ArrayLike,
    d: Integer,
    n_tilde: Integer | None = None,
    d_tilde: Integer | None = None,
    *,
    rounding: AlternatingRounding | None = None,
) -> Array:
    """ỹ as a product in doubles of y with the correctly rounded matrices a and b.

    The parameters are those of `taylor`.
    """
    values, parameters = _prepare(y, d, n_tilde, d_tilde)
    matrix = exact_end(*parameters).rounded

    def route(node: int, data: list[Any], distances: list[int], number: _Number) -> list[Any]:
        return [_dot(data, matrix[m - 1].tolist()) for m in distances]

    return _in_doubles(values, parameters[0], parameters[1], rounding, route)


def exact(
    y: ArrayLike, d: Integer, n_tilde: Integer | None = None, d_tilde: Integer | None = None
) -> Array:
    """ỹ computed exactly from the doubles y, then rounded once.

    This is what ``ExtendedFloaterHormann.extended_values`` holds. The parameters are those of
    `taylor`.
    """
    values, parameters = _prepare(y, d, n_tilde, d_tilde)
    end, columns = exact_end(*parameters), to_columns(values)
    return from_columns(extend(end.values(columns), columns, end.values(columns[::-1])), values)


def precise(
    y: Any,
    d: Integer,
    n_tilde: Integer | None = None,
    d_tilde: Integer | None = None,
    *,
    bits: Integer = 320,
) -> Array:
    """ỹ computed in multiple precision from samples known beyond doubles, then rounded.

    Parameters
    ----------
    y : array_like
        The samples, as mpmath numbers or Fractions.
    d, n_tilde, d_tilde : int
        As in `fhstab.ExtendedFloaterHormann`.
    bits : int
        Length of the mantissa. mpmath's own precision is left as it was.

    Examples
    --------
    >>> from fractions import Fraction
    >>> from fhstab.extrapolation import precise
    >>> precise([Fraction(k, 10) for k in (1, 2, 3)], 1)
    array([0. , 0.1, 0.2, 0.3, 0.4])
    """
    precision = mp.Precision(bits)
    values = precision.numbers("y", y)
    end = exact_end(*checks.extended_parameters(d, n_tilde, d_tilde, _last_index(values)))
    return mp.to_doubles(precision.extended(end, end, values))
