"""Build, test and teach from the fhstab book. The first run installs the tools in .venv."""

import argparse
import json
import shutil
import sys
from pathlib import Path

if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit("This is Python {}.{}; run.py needs 3.11 or later.".format(*sys.version_info))

sys.path.insert(0, str(Path(__file__).resolve().parent))  # PYTHONSAFEPATH leaves it out.

from tools import environment, lab, processes
from tools.environment import ROOT, call, say

SITE = ROOT / "_build" / "html"


def book(full: bool = False) -> None:
    say("Executing and building the book" + (" with 10,000,000 test points" if full else ""))
    for stale in (SITE, SITE.parent / ".doctrees"):
        shutil.rmtree(stale, ignore_errors=True)
    command = "from jupyter_book.cli.main import main; main()"
    call("-c", command, "build", ".", "-W", "--all", "--keep-going", FHSTAB_FULL="1" * full)
    say(f"The book is at {SITE / 'index.html'}")


def test() -> None:
    book()
    say("Running the tests")
    call("-m", "pytest", "-n", "2", "--dist", "loadfile", OMP_NUM_THREADS="1")


def lint() -> None:
    call("-m", "ruff", "check", ".")
    call("-m", "ruff", "format", "--check", ".")
    call("-m", "mypy")


def course(module: str, **options: Path | int | None) -> None:
    """Call `main` of that module of tools.course, in the environment."""
    call("-m", "tools.course", module, json.dumps(options, default=lambda p: str(p.resolve())))


def parser() -> argparse.ArgumentParser:
    main = argparse.ArgumentParser(description=__doc__)
    add = main.add_subparsers(dest="task", required=True).add_parser
    add("book", help="execute the book and build it into _build/html").add_argument(
        "--full", action="store_true", help="measure errors at the paper's 10,000,000 points"
    )
    add("test", help="build the book, then run every test")
    add("lint", help="run ruff and mypy")
    add("lab", help="open the chapters in JupyterLab, to which further options go")
    add("bench", help="measure speed, memory and the quality of fit")
    add("assignments", help="write student notebooks to _build/assignments/release")
    grade = add("grade", help="grade a folder or zip of submissions, running the students' code")
    grade.add_argument("folder", type=Path, help="as downloaded, or with a folder for each student")
    grade.add_argument("--output", type=Path, default=Path("grades.csv"), help="the CSV to write")
    grade.add_argument("--timeout", type=int, default=30, help="seconds allowed for each cell")
    grade.add_argument("--roster", type=Path, help="the course's gradebook, or a list of names")
    grade.add_argument("--add", action="store_true", help="keep the class that is graded already")
    mark = add("mark", help="mark the written answers in a browser, after grade")
    mark.add_argument("--output", type=Path, default=Path("grades.csv"), help="as given to grade")
    mark.add_argument("--no-browser", action="store_true", help="only print the page's address")
    add("pins", help="rewrite constraints.txt with the newest versions that fit the requirements")
    return main


def main() -> None:
    arguments, extra = parser().parse_known_args()
    task = arguments.task
    if extra and task != "lab":
        parser().error(f"unrecognized arguments: {' '.join(extra)}")
    if task == "grade" and not arguments.folder.exists():
        parser().error(f"{arguments.folder} does not exist; pass the folder or zip of submissions")
    if task == "pins":  # This must work when the present pins cannot be installed.
        return environment.refresh_pins()
    environment.install(dev=task in ("test", "lint", "bench"))
    if task == "book":
        book(arguments.full)
    elif task == "test":
        test()
    elif task == "lint":
        lint()
    elif task == "lab":
        lab.start(lab.copy_missing(ROOT, book), extra)
    elif task == "bench":
        call("-m", "benchmarks.report")
    elif task == "assignments":
        course("release")
    elif task == "grade":
        course(
            "grade",
            source=arguments.folder,
            output=arguments.output,
            timeout=arguments.timeout,
            roster=arguments.roster,
            add=arguments.add,
        )
    else:
        course("mark", output=arguments.output, browse=not arguments.no_browser)


if __name__ == "__main__":
    # Into a pipe Windows writes its code page, which may lack a letter of the clone's path.
    sys.stdout.reconfigure(encoding="utf-8", errors="replace")  # type: ignore[union-attr]
    processes.interrupt_once()
    try:
        main()
    except KeyboardInterrupt:
        print("\nStopped. The same command can safely be run again.", file=sys.stderr)
        sys.exit(130)
