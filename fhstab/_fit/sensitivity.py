"""How much each candidate magnifies the errors of the data."""

from .._input.grid import Grid
from .._warnings import ILL_CONDITIONED
from . import probes
from .candidates import Candidate


class Sensitivity:
    """Measured in a few `cells`, and only on demand, since it is costly."""

    def __init__(self, grid: Grid, noise: float) -> None:
        self._grid, self._noise = grid, noise
        self.cells = probes.sensitive_cells(grid)
        self._known: dict[Candidate, float] = {}

    def amplification(self, candidate: Candidate) -> float:
        """About its Lebesgue constant."""
        if candidate not in self._known:
            self._known[candidate] = candidate.amplification(self._grid, self.cells)
        return self._known[candidate]

    def from_noise(self, candidate: Candidate) -> float:
        """How far the stated noise can move it."""
        return self._noise * self.amplification(candidate) if self._noise else 0.0

    def is_ill_conditioned(self, candidate: Candidate) -> bool:
        """Whether its Lebesgue constant is too large. On equal steps no candidate's is."""
        return not self._grid.equispaced and not self.amplification(candidate) < ILL_CONDITIONED
