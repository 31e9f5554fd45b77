"""Take the candidate that lies nearest to the reference, and judge it.

The true errors are unknown, so each step uses a measure of its own. A candidate's *distance* is
how far it lies from the reference in a cell. Its *worst error* is the largest, over the cells, of
that distance plus the reference's uncertainty.

====  ===============  ======================  ==================================================
Step  Decision         Measure                 Reason
====  ===============  ======================  ==================================================
1     the best blend   its largest distance    On equal steps the local polynomials are too coarse
                       from a sharper          to rank good blends, so that reference leaves them
                       reference               out. `reference.build` gives these distances.
2     is it spoilt?    distances, cell by      A flaw reaches every cell of a blend, but a spline
                       cell, beside the cubic  of low degree forgets it within a few cells. So we
                       spline's; and the same  look for that effect, whatever its cause. Errors
                       over the size of the    of large values spread in the same way, and swamp
                       data in the cell        small values.
3     does a line or   largest distance        A blend can lose in a few cells without being
      a cubic win?                             spoilt, as it does in the long steps of a grid.
4     blend or         largest distance, or    A safe candidate needs only to be nearest. A bold
      spline?          worst error             one must win by more than the uncertainty.
5     the estimate     distance, uncertainty   It should err on the large side.
                       and roughness, summed
====  ===============  ======================  ==================================================
"""

from collections import ChainMap
from dataclasses import dataclass, replace

import numpy as np

from .._arrays import EPS, Array
from .._families import FloaterHormann
from .._input.grid import Grid
from .._spline import Spline
from . import candidates, probes, reference
from .candidates import Candidate, Ladder
from .estimates import distance
from .roughness import highest_useful_degree, roughness, rounding
from .sensitivity import Sensitivity

# Distances below this are the rounding of doubles, in the data and in our own sums.
_NEGLIGIBLE = 100 * EPS
# A candidate that is this much nearer to the reference is clearly better. One that is truly ten
# times better rarely seems less so.
_CLEARLY = 3.5
# In doubt, the smoother curve is more often right: a cubic must be this much worse to lose to a
# line, and on equal steps a blend to lose to a spline, or any rival to the cubic in relative error.
_PREFERENCE = 1.5
# A spoilt candidate is this many times worse than the spline, in this share of the cells. Both are
# a little below what benchmarks/flaws.py calls spoilt, since we only estimate the errors.
_FAR_WORSE, _MANY_CELLS = 50, 0.2
# And in its worst cell it gains less than this factor on the cubic.
_LITTLE_GAIN = 2
# Small values are swamped if their relative error is this many times the cubic's, and not harmless.
_RELATIVELY_WORSE, _HARMLESS = 5, 1e-3
# Without rounding or noise, nothing shows how small a value still matters. The tail of a bell curve
# seldom does. So such data count as good to this share of their largest value.
_EXACT_ENOUGH = 1e-4
# Up to this n a table is too short to show a flaw.
_TINY = 5
# A blend that would be warned about as ill-conditioned must be this much better than the rest.
_HANDICAP = 100
# The error estimate takes these multiples of the distance from the reference, of the reference's
# uncertainty, and of what the table leaves unresolved. It then covers about 98% of the benchmarks.
_TIMES_DISTANCE, _TIMES_UNCERTAINTY, _TIMES_UNRESOLVED = 2, 3, 0.5

_LINES, _CUBIC, _QUINTIC = Candidate(Spline, 1), Candidate(Spline, 3), Candidate(Spline, 5)


@dataclass(frozen=True)
class Comparison:
    """The best blend and the splines, measured against the reference in a sample of the table.

    `compare` makes one. Arrays have a column for each column of y that was sampled.
    """

    grid: Grid
    sensitivity: Sensitivity
    # The stated noise, or 0.
    noise: float
    # The size at which the differences stop falling: noise, or detail too fine for the steps.
    unresolved: float
    # With a row for each node: the data, and the guess at their rounding errors.
    y: Array
    rounding: Array
    # The cells that were sampled, and a mask of those that are a fair sample.
    cells: Array
    fair: Array
    # The blend is None if the spacing is too wild for any.
    blend: Candidate | None
    splines: list[Candidate]
    # With a row for each cell: the candidates' distances, and the reference's uncertainty.
    distances: dict[Candidate, Array]
    uncertainty: Array

    def _larger_in_cell(self, at_nodes: Array) -> Array:
        return np.maximum(at_nodes[self.cells], at_nodes[self.cells + 1])

    @property
    def _floor(self) -> Array:
        """No candidate is blamed for an error that is below the errors of the data in that cell."""
        return self._larger_in_cell(self.rounding) + self.noise + _NEGLIGIBLE

    def worst(self, candidate: Candidate) -> float:
        """Its worst error, as far as the reference can tell."""
        return (self.distances[candidate] + self.uncertainty).max()

    def is_spoilt(self, candidate: Candidate, gain: float = _LITTLE_GAIN) -> bool:
        """Step 2. Whether it gains under `gain` on the cubic, yet is far worse in many cells."""
        if _CUBIC not in self.splines or gain * self.worst(candidate) <= self.worst(_CUBIC):
            return False
        local = self.distances[_CUBIC]
        if _QUINTIC in self.splines and self.grid.has_comparable_steps:
            # Where it is clearly better still, it shows a loss that the cubic would hide.
            local = np.minimum(local, _CLEARLY * self.distances[_QUINTIC])
        limit = np.maximum(_FAR_WORSE * (local + self.uncertainty), self._floor)
        far_worse = self.distances[candidate] > limit
        return far_worse[self.fair].mean(axis=0).max() >= _MANY_CELLS

    def swamps_small_values(self, candidate: Candidate, choosing: bool = False) -> bool:
        """Step 2 again. Whether its relative error is far above the cubic's, in some column.

        An error is relative to the larger datum of its cell, so a zero or a change of sign needs
        no care. No value counts as smaller than its own error, and the cubic shares that error.
        A warning compares the worst cells of the two. A choice also goes cell by cell, wherever
        the reference is sure enough.
        """
        if self.grid.n <= _TINY or _CUBIC not in self.splines:
            return False
        data_error = self._floor
        if not self.noise:
            exact = ~self.rounding.any(axis=0)
            data_error = data_error + exact * _EXACT_ENOUGH * np.abs(self.y).max(axis=0)
        size = np.maximum(self._larger_in_cell(np.abs(self.y)), data_error)
        own = self.distances[candidate] / size
        cubic = (self.distances[_CUBIC] + data_error) / size
        limit = _RELATIVELY_WORSE * cubic.max(axis=0)
        if choosing:
            limit = np.minimum(limit, _PREFERENCE * (cubic + self.uncertainty / size))
        return bool((own > np.maximum(limit, _HARMLESS)).any())

    def deserves_a_warning(self, blend: Candidate) -> bool:
        """Whether it is spoilt. On uneven steps its worst cell must be worse than the cubic's too.

        There a blend spreads its error on any table.
        """
        return self.is_spoilt(blend, _LITTLE_GAIN if self.grid.has_comparable_steps else 1)

    def loses_to_a_spline(self, rival: Candidate) -> bool:
        """Step 3. Whether the line or the cubic is clearly nearer to the reference."""
        own, *others = (
            self.distances[candidate].max()
            + self.sensitivity.from_noise(candidate)
            + self._floor.min()
            for candidate in (rival, *self.splines)
            if candidate is rival or candidate.d <= 3
        )
        return own > _CLEARLY * min(others)

    def _risk(self, candidate: Candidate) -> float:
        """Its error, for ranking the blend among the splines."""
        nearness = self.distances[candidate].max()
        if candidate.family is not Spline:
            risk = nearness / _PREFERENCE if self.grid.equispaced else self.worst(candidate)
        elif candidate.d == 1:
            risk = nearness * _PREFERENCE
        else:  # A cubic is safe. Higher degrees must win by more than the reference's uncertainty.
            risk = nearness if candidate.d == 3 else self.worst(candidate)
        return max(risk, _NEGLIGIBLE) + self.sensitivity.from_noise(candidate)

    def best_of_all(self) -> Candidate:
        """Step 4. The best of the blend and the splines, unless spoilt or ill-conditioned."""
        if self.grid.n <= 3 and self.grid.has_comparable_steps:
            # So few data cannot tell a curve from straight lines. Take the polynomial through them.
            return Candidate(FloaterHormann, self.grid.n - 1)
        rivals = [self.blend, *self.splines] if self.blend else list(self.splines)
        rivals = [rival for rival in rivals if not self.sensitivity.is_ill_conditioned(rival)]
        for rival in sorted(rivals, key=self._risk):
            # This is stricter than the test for a warning, since it asks for a larger gain.
            if self.is_spoilt(rival, gain=_CLEARLY):
                continue
            # Where the cubic swings, it is no yardstick for the small values of straight lines.
            if rival == _LINES and _CUBIC in rivals and self.loses_to_a_spline(_CUBIC):
                return rival
            if not self.swamps_small_values(rival, choosing=True):
                return rival
        # All can be spoilt: the quintic near a flaw, and the cubic far from it.
        return _CUBIC if _CUBIC in rivals else _LINES

    def error(self, candidate: Candidate, constant: float) -> float:
        """Step 5. Its largest error, less the stated noise. `constant` is its Λ."""
        error = (
            _TIMES_DISTANCE * self.distances[candidate].max()
            + _TIMES_UNCERTAINTY * self.uncertainty.max()
        )
        # The reference passes through a flaw too, so it is uncertain by the flaw's whole size.
        has_flaw = self.blend and self.is_spoilt(self.blend)
        error += (_TIMES_UNCERTAINTY if has_flaw else _TIMES_UNRESOLVED) * self.unresolved
        if not self.grid.has_comparable_steps:
            # Beside two close nodes a blend has a narrow peak, which the fractions miss.
            error = max(error, constant * self.unresolved)
        # Only the largest entries show the coarsest rounding, and they may be too few to reveal it.
        return max(error, _TIMES_DISTANCE * self.rounding.max())


def _best_blend(
    ladders: list[Ladder], distances: dict[Candidate, float], sensitivity: Sensitivity
) -> Candidate | None:
    """Step 1. The nearest blend, once each is charged for the stated noise."""
    best, least = None, np.inf
    for ladder in ladders:
        from_noise = 0.0  # It is costly to find, and it only grows up a ladder.
        for blend in ladder:
            if distances[blend] + from_noise >= least:
                continue
            from_noise = sensitivity.from_noise(blend)
            handicap = _HANDICAP if sensitivity.is_ill_conditioned(blend) else 1
            if (total := handicap * distances[blend] + from_noise) < least:
                best, least = blend, total
    return best


def compare(grid: Grid, y: Array, exponent: int, noise: float | None, splines: bool) -> Comparison:
    """Measure the candidates against the reference. The user's data are y * 2**exponent."""
    # What the table shows by itself, in the columns that stand for all.
    sizes = roughness(grid.z, y)
    columns = probes.columns(sizes)
    y = y[:, columns]
    sizes = sizes[:, -1, columns]  # The place "anywhere".
    least_sizes = sizes.min(axis=0)

    # Where to compare.
    sensitivity = Sensitivity(grid, noise or 0.0)
    cells, fair = probes.cells(grid, y, sensitivity.cells)

    # The candidates and the reference. The lowest three splines are needed to judge a blend.
    ladders = candidates.blends(grid, y, cells, highest_useful_degree(sizes))
    spline_ladder = candidates.splines(grid, y, cells, top=np.inf if splines else 5)
    values = ChainMap(spline_ladder, *ladders)
    stand_in, sharp_distances = reference.build(grid, y, cells, ladders, least_sizes)
    blend = _best_blend(ladders, sharp_distances, sensitivity)

    comparison = Comparison(
        grid=grid,
        sensitivity=sensitivity,
        noise=noise or 0.0,
        unresolved=sizes.max(axis=1).min(),
        y=y,
        rounding=rounding(y, exponent, least_sizes) if noise is None else np.zeros(y.shape),
        cells=cells,
        fair=fair,
        blend=blend,
        splines=list(spline_ladder),
        distances={c: distance(values[c], stand_in.values[0]) for c in values},
        uncertainty=stand_in.uncertainty[0],
    )
    if blend and grid.equispaced and grid.n <= _TINY and comparison.loses_to_a_spline(blend):
        # So few blends cannot rank each other. Let the whole reference do it.
        return replace(comparison, blend=min(sharp_distances, key=comparison.worst))
    return comparison
