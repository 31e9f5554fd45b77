"""The course software: what nbgrader leaves to the instructor.

`release`, `grade` and `mark` are the three commands, and `masters` reads the assignments.

A download passes through `files` (unpack), `students` with `systems` (whose is it), `reading`
(which assignment), `collect` (which attempt), `repair` with `written`, and `autograde`. That gives
`rows`, which `enrol` matches with the `roster`. `course` and `runs` keep nbgrader's gradebooks,
and `entries` adds up their marks. From those, `report` and `marking` make the CSV, the pages and
the `upload` file, and `changes` lists the totals that a run has changed. The templates in `pages`
only lay out what these modules have worked out.
"""

import sys

# jsonschema spends seconds loading this optional checker of web addresses, which no notebook needs.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]


class Refusal(Exception):
    """A fault that the instructor can mend. The message says how."""
