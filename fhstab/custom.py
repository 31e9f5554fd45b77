"""An extended interpolant with your own linear rule Y for the added values."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, Integer
from ._exact.ends import End
from ._exact.integers import over_common_denominator
from ._families import Extension
from ._input import checks, containers
from ._input.samples import Samples

__all__ = ["LinearExtension"]

_Matrix: TypeAlias = ArrayLike | Sequence[Sequence[Any]]


def _fraction(name: str, index: tuple[int, ...], item: Any) -> Fraction:
    if isinstance(item, int | Fraction):
        return Fraction(item)
    where = containers.entry(name, index)
    try:
        return Fraction(checks.scalar(where, item))
    except TypeError:
        raise TypeError(
            f"{where} = {item!r} has the unsupported type {type(item).__name__}; pass real "
            "numbers as Fractions, which keep all their digits, or as integers or floats"
        ) from None


def _matrix(name: str, value: Any, n: int) -> Array:
    """A copy of `value` in exact Fractions."""
    matrix = np.array(containers.bare(name, value)[0], dtype=object)
    if matrix.ndim != 2 or not 1 <= matrix.shape[1] <= n + 1:
        raise ValueError(
            f"{name} has shape {matrix.shape}; pass one row for each added node and from 1 to "
            f"{n + 1} columns"
        )
    if len(matrix) > checks.MAX_EXTENDED:
        raise ValueError(f"{name} has {len(matrix)} rows; use at most {checks.MAX_EXTENDED}")
    for index, item in np.ndenumerate(matrix):
        matrix[index] = _fraction(name, index, item)
    return matrix


class LinearExtension(Extension):
    """The extended interpolant for any linear Y, as in section 5 of the paper.

    It has the methods and attributes of `fhstab.ExtendedFloaterHormann`, apart from
    ``n_tilde``, ``d_tilde`` and ``rule``.

    Parameters
    ----------
    x, y, axis
        As in `fhstab.ExtendedFloaterHormann`.
    left, right : array_like, shape (d, k)
        Real matrices of floats, ints or Fractions, used exactly, with ``k <= n + 1``. With the
        data in the order of increasing nodes, ``left @ y[:k]`` gives the ``d`` values before
        them and ``right @ y[-k:]`` the ``d`` after. This is the layout of
        `fhstab.extrapolation_matrices`. For the same rule at both ends, ``right`` is
        ``np.flip(left)``. With ``k = n + 1`` they hold the paper's :math:`h_{ij}`. Prefer
        Fractions for a rule with large entries. Rounded to floats, it no longer continues
        polynomials exactly, and that sets a floor under the error.

    Examples
    --------
    Continue periodic data periodically:

    >>> import numpy as np
    >>> from fhstab.custom import LinearExtension
    >>> x, rows = np.linspace(0, 1, 21), np.eye(21)
    >>> r = LinearExtension(x, np.sin(2 * np.pi * x), rows[-7:-1], rows[1:7])
    >>> print(f"{r(0.125):.6f}")
    0.707107
    """

    def __init__(
        self, x: ArrayLike, y: ArrayLike, left: _Matrix, right: _Matrix, *, axis: Integer = 0
    ) -> None:
        self._construct(Samples(x, y, axis), left, right)

    def _build(self, samples: Samples, *arguments: Any) -> None:
        samples.require_equal_spacing()
        left = _matrix("left", arguments[0], samples.grid.n)
        right = _matrix("right", arguments[1], samples.grid.n)
        if len(left) != len(right):
            raise ValueError(
                f"left has {len(left)} rows but right has {len(right)}; add the same number of "
                "nodes at each end"
            )
        self._arguments = {"left": left, "right": right}
        first, last = (End(*over_common_denominator(m)) for m in (left[::-1], right[:, ::-1]))
        self._extend(samples, first, last, peaks_are_known=False)

    @property
    def _remedy(self) -> str:
        remedy = "use left and right with smaller entries"
        if np.array_equal(self._arguments["right"], self._arguments["left"][::-1, ::-1]):
            return remedy
        return f"for the same rule at both ends, pass right = np.flip(left); otherwise {remedy}"

    def _parameters(self) -> dict[str, Any]:
        return {"d": self.d}
