"""A linear rule for the values past one end of the data, held in integers."""

from fractions import Fraction
from functools import cache, cached_property
from math import comb

import numpy as np

from .. import paper
from .._arrays import Array
from .integers import over_common_denominator, to_doubles


@cache
def _added_weights(d: int) -> Array:
    """w̃_{-1}, ..., w̃_{-d} as a column."""
    return np.array(paper.weights(2 * d, d)[:d][::-1], dtype=object)[:, None]


class End:
    """The rule ỹ_{-m} = Σ_j matrix[m-1, j] y_j / denominator, for m = 1..d.

    At the right end, j counts from the last node backwards.
    """

    def __init__(self, matrix: Array, denominator: int) -> None:
        self.matrix, self.denominator = matrix, denominator
        self.d, self.width = matrix.shape

    def values(self, columns: Array) -> Array:
        """ỹ_{-1}, ..., ỹ_{-d}, correctly rounded."""
        integers, denominator = over_common_denominator(columns[: self.width])
        return to_doubles(self.matrix.dot(integers), self.denominator * denominator)

    @cached_property
    def rounded(self) -> Array:
        return to_doubles(self.matrix, self.denominator)

    def residues(self) -> tuple[Array, int]:
        """The ρ_m of `_engine.tail` as (integers, denominator), with a row for each m.

        There is a column for each datum e_j, and a last one for the denominator of the barycentric
        formula. The weights are divided by 2**d, so that those of the data are ±1.
        """
        ones = np.full((self.d, 1), self.denominator, dtype=object)
        return _added_weights(self.d) * np.hstack([self.matrix, ones]), self.denominator << self.d

    @cached_property
    def series(self) -> Array:
        """The g_k of `_engine.tail` for those columns, correctly rounded."""
        sums, denominator = self.residues()
        g = np.empty(sums.shape)
        for k in range(self.d):
            # As in Pascal's triangle, repeated running sums give Σ ρ_m C(d - m, k).
            sums = sums[: self.d - k].cumsum(axis=0)
            g[k] = to_doubles(sums[-1], comb(self.d, k) * denominator)
        return g


def matrices(left: End, right: End) -> tuple[Array, Array]:
    """The two rules in Fractions, laid out as the paper's a and b."""
    a = left.matrix[::-1] * Fraction(1, left.denominator)
    b = right.matrix[:, ::-1] * Fraction(1, right.denominator)
    return a, b


def extend(left: Array, middle: Array, right: Array) -> Array:
    """ỹ_{-d}, ..., ỹ_{n+d} from the data and each end's values, listed outwards."""
    return np.concatenate([left[::-1], middle, right])


def fold(left: End, right: End, wide: Array) -> Array:
    """Turn rows of coefficients of ỹ_{-d}, ..., ỹ_{n+d} into coefficients of y, in doubles."""
    d = left.d
    rows = wide[:, d : wide.shape[1] - d].copy()
    added_left, added_right = wide[:, :d], wide[:, wide.shape[1] - d :]
    # An end counts its added values outwards, and the data inwards.
    rows[:, : left.width] += added_left[:, ::-1] @ left.rounded
    rows[:, -right.width :] += (added_right @ right.rounded)[:, ::-1]
    return rows
