"""List the totals that a run of `grade` has changed."""

from collections.abc import Iterator

from .entries import Entry

_NONE = "no total"
_MISSING = "0 (missing)"


def _total(entry: Entry | None) -> str:
    if entry is None or not entry.line["total"]:
        return _NONE
    if entry.status == "missing":
        return _MISSING
    return entry.line["total"] + (" (held back)" if entry.held else "")


def _pairs(before: list[Entry], after: list[Entry]) -> Iterator[tuple[Entry | None, Entry | None]]:
    """Each student's old and new entry for one assignment, matched by the surest name first."""
    old = list(before)
    new = list(after)
    for attribute in ("key", "person", "student"):
        index = {getattr(entry.row, attribute): entry for entry in old}
        for entry in list(new):
            name = getattr(entry.row, attribute)
            if name and name in index:
                old.remove(index[name])
                new.remove(entry)
                yield index.pop(name), entry
    yield from ((entry, None) for entry in old)
    yield from ((None, entry) for entry in new)


def changes(before: list[Entry], after: list[Entry]) -> list[str]:
    """A line for each changed total. An assignment that is graded for the first time has none."""
    found = []
    for name in {entry.row.assignment for entry in before} - {""}:
        earlier = [entry for entry in before if entry.row.assignment == name]
        later = [entry for entry in after if entry.row.assignment == name]
        for old, new in _pairs(earlier, later):
            entry = new or old
            assert entry is not None
            if entry.status == "missing" and not (old and new):
                continue  # Someone who sent nothing has joined or left the roster.
            if _total(old) != _total(new):
                found.append(f"{name}, {entry.row.student}: was {_total(old)}, now {_total(new)}")
    return sorted(found)
