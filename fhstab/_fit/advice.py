"""The one warning that fit gives, if any: what is wrong, where, and what to do about it."""

from .._input.samples import Samples
from .._warnings import ILL_CONDITIONED, call_with_splines
from . import flaws
from .candidates import Candidate
from .choice import Comparison


def _node(samples: Samples, k: int) -> str:
    """Under the index that it has in the user's x."""
    return f"x[{samples.order[k]}] = {float(samples.grid.x[k])!r}"


def _cell(samples: Samples, k: int) -> str:
    return f"{_node(samples, k)} and {_node(samples, k + 1)}"


def warning(
    samples: Samples,
    comparison: Comparison,
    winner: Candidate,
    constant: float,
    noise: float | None,
    splines: bool,
) -> str | None:
    """`constant` is the winner's Lebesgue constant, and `noise` is in the user's unit."""
    z = samples.grid.z
    y = comparison.y
    blend = comparison.blend
    split = "split the table there, as in the manual's recipe 'A table with jumps'"
    logarithm = "interpolate log|y|, as in the manual's recipe 'Data that must stay positive'"
    allow_splines = "" if splines else f" Or allow splines:\n{call_with_splines(samples, noise)}"

    if len(twins := flaws.twins(samples.grid)):
        more = f" (and {len(twins) - 1} more such pairs)" if len(twins) > 1 else ""
        return (
            f"{_cell(samples, twins[0])}{more} differ only by rounding, so the slope between them "
            f"is noise that can spoil the whole curve. If they mark a jump, {split}. Otherwise "
            "keep one of each, as in the recipe 'Twin nodes'."
        )
    if blend is None:
        return None
    node = flaws.roughest_node(z, y)
    loses = comparison.loses_to_a_spline(blend)
    if (loses or comparison.is_spoilt(blend)) and (cell := flaws.jump_near(z, y, node)) is not None:
        return (
            f"the data jump between {_cell(samples, cell)}, and perhaps elsewhere too. Check the "
            f"entries there. If they are right, {split}.{allow_splines}"
        )
    if not splines and (loses or comparison.deserves_a_warning(blend)):
        return (
            "a spline would probably be far more accurate on much of this table. The trouble "
            f"starts near {_node(samples, node)}, and a Floater-Hormann interpolant spreads it "
            "everywhere. Look there for a wrong entry, a corner or a peak. Very uneven steps have "
            "the same effect: then change the variable. So have values that span many decades: "
            f"then {logarithm}.{allow_splines}"
        )
    if not splines and comparison.swamps_small_values(winner):
        return (
            "the small values of y are swamped by the errors of the large ones. Between the nodes "
            f"they can lose digits, or even their sign. If y keeps one sign, {logarithm}."
            f"{allow_splines}"
        )
    if not splines and constant > ILL_CONDITIONED:
        return (
            f"the Lebesgue constant is about {constant:.1e}, so errors in y can grow by that "
            f"factor. Even out the spacing of x.{allow_splines}"
        )
    return None
