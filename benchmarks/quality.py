"""How well fit chooses and estimates, and whether the warnings come when they should."""

from collections.abc import Iterable

from . import decades, flaws, strangers, suite, swings, tables, zeros
from .measure import row, table

# No rule of fit was tuned on the tables of these seeds. A share needs only one of them, but a worst
# case varies too much from seed to seed.
_HELD_OUT = 2026, 2027, 2028


def _print(title: str, sets: dict[str, dict[str, float]]) -> None:
    table(title, "Measure", *sets)
    for name in next(iter(sets.values())):
        is_share = name != "cases" and "ratio" not in name and "over" not in name.split()
        values = (figures[name] for figures in sets.values())
        row(name, *(f"{value:.1%}" if is_share else value for value in values))


def equal_steps() -> None:
    def drawn(seeds: Iterable[int]) -> list[suite.Case]:
        return [case for seed in seeds for case in suite.cases(suite.fresh_functions(seed))]

    sets = {
        "Suite": list(suite.cases()),
        "Fresh functions": drawn((0, 1)),
        "Held out": drawn(_HELD_OUT),
        "Fast waves": [case for seed in _HELD_OUT for case in suite.fast_waves(40, seed)],
    }
    _print("fit on equal steps", {name: suite.figures(cases) for name, cases in sets.items()})
    losses = {name: suite.spline_loss(sets[name]) for name in ("Fresh functions", "Held out")}
    _print("The error with `splines=True`, over that without", losses)


def real_tables() -> None:
    held_out = [case for seed in _HELD_OUT for case in strangers.cases(seed=seed)]
    sets = {"Suite": list(tables.cases()), "Held out": held_out}
    _print("fit on real tables", {name: tables.figures(cases) for name, cases in sets.items()})
    sets["Held out"] = list(strangers.cases(seed=_HELD_OUT[0]))
    _print("The constructors' warnings", {name: swings.figures(c) for name, c in sets.items()})


def tables_with_flaws() -> None:
    sets = {"Suite": (0, flaws.curves), "Held out": (_HELD_OUT[0], flaws.fresh_curves)}
    found = {
        name: flaws.figures(flaws.flawed(350, *drawn), flaws.smooth(300, *drawn))
        for name, drawn in sets.items()
    }
    _print("fit on tables with flaws", found)


def many_decades() -> None:
    sets = {"Suite": (0, decades.shapes), "Held out": (_HELD_OUT[0], decades.fresh_shapes)}
    found = {name: decades.figures(decades.cases(400, *drawn)) for name, drawn in sets.items()}
    _print("fit on tables over many decades", found)


def small_values() -> None:
    sets = {"Suite": (0, zeros.shapes), "Held out": (_HELD_OUT[2], zeros.fresh_shapes)}
    for kind in zeros.STARTS, zeros.TOUCHES, zeros.ENDS:
        found = {
            name: decades.figures(zeros.cases(kind, 300, *drawn), zeros.relative_error)
            for name, drawn in sets.items()
        }
        _print(f"fit on tables that {kind}", found)
    found = {
        name: zeros.warned(zeros.cases(zeros.BELLS, 300, *drawn)) for name, drawn in sets.items()
    }
    _print("fit on exact bell curves and tails", found)


def run() -> None:
    equal_steps()
    real_tables()
    tables_with_flaws()
    many_decades()
    small_values()


if __name__ == "__main__":
    run()
