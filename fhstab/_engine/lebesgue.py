"""Locating the maximum of a Lebesgue function, and bounding it cheaply."""

import math

import numpy as np
from numpy.polynomial.chebyshev import chebpts1

from .._arrays import Array
from .extended import ExtendedKernel
from .kernel import Kernel
from .usual import UsualKernel
from .weights import first_form

# Up to this many cells, searching all of them takes a fraction of a second.
FEW_CELLS = 500
# A cell has one peak, or a few that this many samples tell apart. Half lie nearer each node.
_FIRST_SAMPLES = 16
# Beside a cluster of nodes, a peak can be as narrow as the cluster. So more samples close in on
# each node by this factor, until they are this many times nearer than the shortest step is long.
_CLOSING_IN, _NEARER = 3, 16
# Each zoom narrows a peak fourfold. After this many, no double lies between its samples.
_ZOOM_SAMPLES, _MOST_ZOOMS = 9, 30
# A constant is located to this relative error, a hundredth of what we promise.
_RTOL = 1e-11
# On equal spacing, the peak has always been found within this many cells of an end or the middle.
_NEARBY = 12
# A peak between the samples of a cell's bound stays below this multiple of them.
_SAFETY = 10
# `above` looks into this many cells of the largest bounds, and needs three digits.
_WORST_CELLS, _ROUGH = 24, 1e-3


def cell_points(kernel: Kernel, cell: Array, u: Array) -> tuple[Array, Array]:
    """The points a fraction u of the way through the cells, as flat (j, v).

    A negative u counts back from the end of the cell, and so keeps its digits near that end.
    """
    cell = cell[:, None]
    nearer = np.where(u < 0, u > -0.5, u > 0.5)  # Whether that is the end.
    start = np.where(u < 0, -1, 0)
    v = (u - (start + nearer)) * (kernel.z[cell + 1] - kernel.z[cell])
    return (cell + nearer).ravel(), v.ravel()


def _first_fractions(kernel: Kernel, cell: Array) -> Array:
    """From the start of a cell to two samples past its middle, so that a peak there is seen."""
    u = np.sin(np.linspace(0, np.pi / 2, _FIRST_SAMPLES)[: _FIRST_SAMPLES // 2 + 2]) ** 2
    steps = np.diff(kernel.z)
    nearest = steps.min() / steps[cell].max() / _NEARER
    count = math.ceil(math.log(u[1] / nearest, _CLOSING_IN))
    closing_in = u[1] / float(_CLOSING_IN) ** np.arange(count, 0, -1)
    return np.r_[0, closing_in, u[1:]]


def _sample(kernel: Kernel, cell: Array, u: Array, level: float = 1) -> Array:
    return kernel.lebesgue(*cell_points(kernel, cell, u), level).reshape(len(cell), -1)


def maximum(kernel: Kernel, cell: Array, rtol: float = _RTOL) -> float:
    """The largest value in these cells, by zooming in on each peak that could still win."""
    half = _first_fractions(kernel, cell)
    u = np.tile([half, -half], (len(cell), 1))
    cell = cell.repeat(2)
    best = float(_sample(kernel, cell[:1], np.array([0.25]))[0, 0])
    for _ in range(_MOST_ZOOMS):
        values = _sample(kernel, cell, u, best * rtol / _RTOL)
        best = max(best, float(np.nanmax(values)))
        before, here, after = values[:, :-2], values[:, 1:-1], values[:, 2:]
        is_peak = (here >= before) & (here >= after)
        # Between its neighbours, a peak is taken to rise by at most twice the fall to the lower.
        ceiling = here + 2 * (here - np.minimum(before, after))
        row, k = np.nonzero(is_peak & (ceiling > best * (1 + rtol)))
        if not len(row):
            break
        cell, u = cell[row], np.linspace(u[row, k], u[row, k + 2], _ZOOM_SAMPLES, axis=1)
    return best


def _bounds(kernel: UsualKernel) -> Array:
    """An estimated bound for each cell, in O(n log n), for nodes of any spacing.

    It is a safety factor times the largest of a few samples. The numerator takes nodes in groups of
    doubling size, each as if it sat at its nearest member. The denominator keeps its nearest terms.
    """
    n = kernel.n
    u = (1 + chebpts1(1 + math.isqrt(kernel.d))) / 2
    numerator = np.zeros((n, len(u)))
    for flip in (slice(None), slice(None, None, -1)):  # The nodes right of each cell, then left.
        z, group_weight = kernel.z[flip], np.abs(kernel.w)[flip].copy()
        to_cell_end = np.abs(np.diff(z))[:, None] * (1 - u)
        size = 1
        while size <= n:
            # group_weight[k] sums |w| over `size` nodes from k on. Cell c takes group c + size.
            count = n + 1 - size
            gaps = np.abs(z[size:] - z[1 : count + 1])[:, None] + to_cell_end[:count]
            numerator[flip, flip][:count] += group_weight[size:, None] / gaps
            group_weight[:-size] += group_weight[size:].copy()
            size *= 2
    j, v = cell_points(kernel, np.arange(n), u)
    denominator = first_form(kernel.z, kernel.d, kernel.scale, j, v, 2)[0] / np.abs(v)
    return _SAFETY * (numerator / denominator.reshape(n, -1)).max(axis=1)


def _ends(n: int, count: int) -> Array:
    return np.unique(np.r_[:count, n - count : n].clip(0, n - 1))


def suspects(kernel: Kernel, count: int = 6) -> Array:
    """A few cells that are the most likely to hold the maximum, and the two end cells."""
    n = kernel.n
    if isinstance(kernel, UsualKernel) and not kernel.uniform:
        cells, score, count = np.arange(n), _bounds(kernel), 4 * count
    else:
        cells = np.union1d(
            _ends(n, _NEARBY), np.arange(n // 2 - _NEARBY, n // 2 + _NEARBY).clip(0, n - 1)
        )
        score = _sample(kernel, cells, np.array([0.5]))[:, 0]
    return np.union1d(cells[np.argsort(score)[-count:]], _ends(n, 1))


def estimate(kernel: Kernel) -> float:
    """The constant if there are few cells, and otherwise the maximum over the suspects."""
    return maximum(kernel, np.arange(kernel.n) if kernel.n <= FEW_CELLS else suspects(kernel))


def above(kernel: Kernel, threshold: float) -> float | None:
    """A value of the Lebesgue function above a large threshold, if it has one."""
    n, d = kernel.n, kernel.d
    cells = _ends(n, 2)
    if isinstance(kernel, ExtendedKernel):
        tails = kernel.tails.norms.sum()  # No function of their series exceeds 1.
        if 2 + math.log(n + 2 * d) + tails < threshold:
            return None
    elif kernel.grid.has_known_bound:
        if 2.0**d * (2 + math.log(n)) < threshold:
            return None
    elif isinstance(kernel, UsualKernel):
        bounds = _bounds(kernel)
        cells = np.argsort(bounds)[-_WORST_CELLS:]
        cells = cells[~(bounds[cells] < threshold)]
    value = maximum(kernel, cells, _ROUGH) if len(cells) else 0.0
    return value if value > threshold else None
