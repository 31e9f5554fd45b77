"""The usual and the extended Floater-Hormann interpolant."""

from abc import abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, Integer, from_columns, frozen
from ._engine.extended import ExtendedKernel
from ._engine.kernel import Kernel
from ._engine.paths import KernelEvaluator
from ._engine.usual import UsualKernel
from ._exact.ends import End, extend
from ._exact.rules import RULES
from ._exact.weights import equispaced_weights
from ._input import checks
from ._input.samples import Samples
from ._interpolant import Interpolant
from ._warnings import warn_if_untrustworthy

# With n steps, least squares of degree d magnifies by about exp(d² / 2n). It is of no use once
# d² / n is above this.
_ROOM = 20


def _wide_window(d: int, n: int) -> str:
    remedy = 'rule="least-squares" and the default n_tilde'
    return remedy if d * d <= _ROOM * n else f"{remedy} once you have more nodes"


class Barycentric(Interpolant):
    """An interpolant that a barycentric kernel evaluates."""

    @property
    @abstractmethod
    def _remedy(self) -> str:
        """What to do about a large Lebesgue constant."""

    def _construct(self, samples: Samples, *arguments: Any) -> None:
        with np.errstate(all="ignore"):
            self._build(samples, *arguments)
        warn_if_untrustworthy(samples, self._kernel, self._remedy)

    def _attach(self, samples: Samples, kernel: Kernel, peaks_are_known: bool) -> None:
        self._samples, self._kernel = samples, kernel
        self._evaluator = KernelEvaluator(samples, kernel, peaks_are_known)

    @property
    def d(self) -> int:
        """The blending degree."""
        return self._kernel.d


class FloaterHormann(Barycentric):
    r"""The Floater-Hormann interpolant: a blend of local polynomials, with no real poles.

    .. math:: r(t) = \sum_{i=0}^{n} \frac{w_i\, y_i}{t - x_i} \bigg/
                     \sum_{i=0}^{n} \frac{w_i}{t - x_i}

    Parameters
    ----------
    x : array_like, shape (n + 1,)
        At least two distinct real nodes, in any order.
    y : array_like
        Finite real or complex data, with ``n + 1`` entries along ``axis``.
    d : int
        Degree of the blended polynomials (the paper's δ), from 0 to ``min(n, 200)``. For smooth
        data and ``d >= 1`` the error is :math:`O(h^{d+1})`; ``d = n`` gives the polynomial.
    axis : int
        The axis of ``y`` that runs along the nodes.

    Warns
    -----
    ConditioningWarning
        If the Lebesgue constant is above 1e8, or if the curve swings far outside the data beside
        it because of the spacing or the degree.

    References
    ----------
    Floater and Hormann, Numer. Math. 107 (2007) 315–331.

    Examples
    --------
    >>> import numpy as np, fhstab
    >>> x = np.linspace(-5, 5, 11)
    >>> r = fhstab.FloaterHormann(x, 1 / (1 + x**2), d=3)
    >>> t = np.linspace(-5, 5, 1001)
    >>> print(f"{np.abs(r(t) - 1 / (1 + t**2)).max():.1e}")
    6.9e-02
    """

    __module__ = "fhstab"

    def __init__(self, x: ArrayLike, y: ArrayLike, d: Integer = 3, *, axis: Integer = 0) -> None:
        self._construct(Samples(x, y, axis), d)

    def _build(self, samples: Samples, *arguments: Any) -> None:
        d = checks.usual_degree(arguments[0], samples.grid.n)
        self._arguments = {"d": d}
        kernel = UsualKernel(samples.grid, samples.columns, d)
        self._attach(samples, kernel, samples.grid.has_known_peaks)

    def _formula(self) -> tuple[Array, Array]:
        return self.nodes, self._samples.values

    @property
    def _order(self) -> int:
        return self.d + 1

    @property
    def _remedy(self) -> str:
        if self._samples.grid.equispaced:
            wide = _wide_window(self.d, self._kernel.n)
            return f"lower d, or use ExtendedFloaterHormann with {wide}"
        return "lower d"

    @cached_property
    def _weights(self) -> Array:
        grid = self._samples.grid
        if grid.has_integer_weights:
            return np.array(equispaced_weights(grid.n, self.d), dtype=float)
        return self._kernel.w

    @property
    def weights(self) -> Array:
        """The read-only weights, scaled to be below 1.

        If each node is within 1e-9 steps of equal spacing, they are the paper's integers instead.
        Nodes in ``float32``, or with a large offset, are rounded by more than that.
        """
        return frozen(self._weights)


class Extension(Barycentric):
    """An interpolant on d more nodes at each end, whose values two linear rules supply."""

    _kernel: ExtendedKernel

    def _extend(self, samples: Samples, left: End, right: End, peaks_are_known: bool) -> None:
        kernel = ExtendedKernel(samples.grid, samples.columns, left, right)
        self._attach(samples, kernel, peaks_are_known)

    @cached_property
    def _extended(self) -> tuple[Array, Array, Array]:
        grid, columns, kernel = self._samples.grid, self._samples.unscaled, self._kernel
        with np.errstate(all="ignore"):
            steps = np.ldexp(grid.step * np.arange(1, self.d + 1), grid.exponent)
            nodes = extend(grid.x[0] - steps, grid.x, grid.x[-1] + steps)
        values = extend(kernel.left.values(columns), columns, kernel.right.values(columns[::-1]))
        return (
            nodes,
            from_columns(values, self._samples.values),
            np.array(equispaced_weights(grid.n + 2 * self.d, self.d), dtype=float),
        )

    def _formula(self) -> tuple[Array, Array]:
        return self._extended[:2]

    @property
    def extended_nodes(self) -> Array:
        """The ``n + 2 * d + 1`` nodes, the added ones included (read-only)."""
        return frozen(self._extended[0])

    @property
    def extended_values(self) -> Array:
        """The values ỹ at `extended_nodes`, computed exactly and rounded once (read-only)."""
        return frozen(np.moveaxis(self._extended[1], 0, self._samples.axis))

    @property
    def weights(self) -> Array:
        """The paper's integer weights, one for each of `extended_nodes` (read-only)."""
        return frozen(self._extended[2])


class ExtendedFloaterHormann(Extension):
    r"""Klein's extended Floater-Hormann interpolant, for equispaced nodes.

    It adds ``d`` nodes at each end, fills them by extrapolation, and applies the usual formula:

    .. math:: \tilde r(t) = \sum_{i=-d}^{n+d} \frac{\tilde w_i\, \tilde y_i}{t - \tilde x_i}
              \bigg/ \sum_{i=-d}^{n+d} \frac{\tilde w_i}{t - \tilde x_i}

    For smooth data the error is :math:`O(h^{\min(d, \tilde d) + 1})`.

    Parameters
    ----------
    x : array_like, shape (n + 1,)
        Nodes that are equispaced up to rounding, in any order.
    y : array_like
        Finite real or complex data, with ``n + 1`` entries along ``axis``.
    d : int
        Blending degree and number of nodes added at each end, from 0 to 100.
    n_tilde : int, optional
        The extrapolation uses ``n_tilde + 1`` samples at each end, from ``d_tilde`` up to ``n``.
        For the Taylor rule the default is ``d_tilde`` and the limit 100. For least squares the
        default is :math:`\max(\tilde d, \lceil \tilde d^2/4 \rceil)`, or ``n`` if that is less,
        and the limit 2500.
    d_tilde : int, optional
        Degree of the extrapolation, from 0 to ``min(n, 100)``. The default is ``d``.
    axis : int
        The axis of ``y`` that runs along the nodes.
    rule : {"taylor", "least-squares"}
        Where the added values come from. Klein's rule, ``"taylor"``, takes the Taylor polynomial
        of a usual interpolant of those samples, and its Lebesgue constant grows exponentially
        with ``d_tilde``. ``"least-squares"`` takes the polynomial that fits them best. A wider
        window then gives a smaller constant, and a larger truncation error. The default window
        is made for the constant, and at high degree can be no more accurate than straight lines.
        Let `fit` choose, or start from ``n_tilde=2 * d``. Widen that window for noise or a high
        degree, and narrow it for a fast wave.

    Warns
    -----
    ConditioningWarning
        If the Lebesgue constant is above 1e8, or if the curve swings far outside the data beside
        it because of the spacing or the degree.

    References
    ----------
    Camargo and Mascarenhas, The stability of extended Floater-Hormann
    interpolants, doi:10.1007/s00211-016-0840-z.

    Examples
    --------
    >>> import numpy as np, fhstab
    >>> x = np.linspace(-1, 1, 51)
    >>> r = fhstab.ExtendedFloaterHormann(x, np.exp(x), d=3, n_tilde=11, d_tilde=7)
    >>> round(r.lebesgue_constant(), 4)
    98.4305
    >>> r = fhstab.ExtendedFloaterHormann(x, np.exp(x), d=14, rule="least-squares")
    >>> r.n_tilde, round(r.lebesgue_constant(), 1)
    (49, 3.3)
    """

    __module__ = "fhstab"

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        d: Integer = 3,
        n_tilde: Integer | None = None,
        d_tilde: Integer | None = None,
        *,
        axis: Integer = 0,
        rule: checks.Rule = "taylor",
    ) -> None:
        self._construct(Samples(x, y, axis), d, n_tilde, d_tilde, rule)

    def _build(self, samples: Samples, *arguments: Any) -> None:
        d, n_tilde, d_tilde, rule = (*arguments, "taylor")[:4]
        parameters = checks.extended_parameters(d, n_tilde, d_tilde, samples.grid.n, rule)
        samples.require_equal_spacing()
        self._arguments = dict(zip(("d", "n_tilde", "d_tilde"), parameters, strict=True))
        if rule != "taylor":
            self._arguments["rule"] = rule
        end = RULES[rule](*parameters)
        self._extend(samples, end, end, peaks_are_known=True)

    @property
    def _remedy(self) -> str:
        if self.rule == "taylor":
            wide = _wide_window(self.d_tilde, self._kernel.n)
            return f"lower d_tilde and n_tilde (both default to d), or pass {wide}"
        room = self.n_tilde < min(self._kernel.n, self.d_tilde**2 / 4)
        return "lower d_tilde (it defaults to d)" + (", or raise n_tilde" if room else "")

    @property
    def rule(self) -> checks.Rule:
        """The rule that gives the added values."""
        return self._arguments.get("rule", "taylor")

    @property
    def n_tilde(self) -> int:
        """The extrapolation uses this many steps of the data at each end."""
        return self._arguments["n_tilde"]

    @property
    def d_tilde(self) -> int:
        """The degree of the extrapolation."""
        return self._arguments["d_tilde"]

    @property
    def _order(self) -> int:
        return min(self.d, self.d_tilde) + 1
