"""Share the submissions among worker processes, and read what became of each."""

import contextlib
import json
import os
import queue
import re
import subprocess
import sys
import threading
from collections.abc import Generator
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import nbformat
import psutil
from nbgrader.utils import is_locked

from ..processes import inherited
from .course import Assignment, notebook_path, source_of
from .masters import ROOT
from .reading import lines
from .repair import PROBE, Repair
from .rows import Row

WORKERS = 4
MEMORY = 2000  # Megabytes for one kernel.

_STOPS = {"CellTimeoutError": "timed out", "DeadKernelError": "crashed", "NotRun": "was not run"}
_ABSENT = {"ModuleNotFoundError", "ImportError", "FileNotFoundError"}
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_TYPOS = ("SyntaxError", "IndentationError", "TabError")


class _Worker:
    """Ctrl-C does not reach it, or it would be taken for a crash in some student's code."""

    def __init__(self, root: Path, timeout: int, scratch: Path) -> None:
        self.command = [sys.executable, "-m", "tools.course.worker", str(root), str(timeout)]
        self.variables = inherited() | {
            "IPYTHONDIR": str(scratch / "ipython"),
            **dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(scratch)),
            "OMP_NUM_THREADS": "1",
            "OPENBLAS_NUM_THREADS": "1",
            "PIP_DRY_RUN": "1",
            "PIP_NO_INDEX": "1",
        }
        self.process: subprocess.Popen[str] | None = None
        self.lock, self.closed = threading.Lock(), False

    def grade(self, row: Row) -> str:
        """Return why nbgrader failed, or ""."""
        with self.lock:
            if self.closed:
                return "stopped"
            process = self.process = self.process or subprocess.Popen(
                self.command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                text=True,
                cwd=ROOT,
                env=self.variables,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        assert process.stdin and process.stdout
        try:
            print(json.dumps([row.assignment, row.key]), file=process.stdin, flush=True)
            return str(json.loads(process.stdout.readline()))
        except (OSError, ValueError):
            self.kill()
            return "nbgrader's process died"

    def _children(self) -> list[psutil.Process]:
        with contextlib.suppress(psutil.Error):
            if process := self.process:
                return list(psutil.Process(process.pid).children(recursive=True))
        return []

    def limit_memory(self) -> None:
        for child in self._children():
            with contextlib.suppress(psutil.Error):
                if child.memory_info().rss > MEMORY * 10**6:
                    child.kill()

    def kill(self, close: bool = False) -> None:
        with self.lock:
            self.closed |= close
            if self.process is None:
                return
            with contextlib.suppress(psutil.Error):  # It must start no kernel in the meantime.
                psutil.Process(self.process.pid).suspend()
            for child in self._children():
                with contextlib.suppress(psutil.Error):
                    child.kill()
            with contextlib.suppress(OSError), self.process:
                self.process.kill()
            self.process = None


def _culprit(error: Any, notebook: Any) -> str:
    """The student's own line that is deepest in the traceback. Those of a check are secret."""
    own = lines(source_of(notebook.cells)) - lines(source_of(filter(is_locked, notebook.cells)))
    shown = map(str.strip, _COLOUR.sub("", "\n".join(error.traceback)).splitlines())
    found = [line for line in shown if line in own]
    return f"\nIn your line: {found[-1]:.200}" if found else ""


def _explain(row: Row, work: Repair, assignment: Assignment, root: Path) -> None:
    """Fill in the row's failures, notes and status from the notebook that nbgrader ran."""
    notebook = nbformat.read(notebook_path(root, "autograded", row.key, row.assignment), 4)
    checks, excuses = assignment.checks, []
    for cell in notebook.cells:
        error = next((out for out in cell.get("outputs", []) if out.output_type == "error"), None)
        if error is None:
            continue
        name, kind = cell.metadata.fhstab.name, error.ename
        message = _COLOUR.sub("", error.evalue)[:1000]
        message = message if kind == "AssertionError" and message else f"{kind}: {message}"
        message = message.removesuffix(": ")
        if kind in _STOPS:
            row.notes.append(f"{name} {_STOPS[kind]}")
            row.status = _STOPS[kind] if kind != "NotRun" else row.status
            message = f"This cell {_STOPS[kind]}."
        elif kind in _ABSENT:
            excuses.append(f"{name} needs something that is not here: {error.evalue:.100}")
        elif name == PROBE:
            excuses.append(message)
        if cell.metadata.fhstab.get("copy"):
            continue
        if kind not in _STOPS:
            message += _culprit(error, notebook)
            row.notes.append(f"{name}: {kind}")
        if name not in checks:
            row.errors[name] = message
        elif kind == "NotImplementedError" and name not in work.attempted:
            row.failures[name] = "This is not answered."
        else:
            row.failures[name] = message
            reasons = work.suspicions[name] + excuses
            if name in work.passed and kind not in ("AssertionError", *_STOPS):
                reasons.append("it passed in the student's saved notebook")
            causes = [row.errors.get(answer, "") for answer in checks[name].answers]
            if kind == "NameError" and not any(cause.startswith(_TYPOS) for cause in causes):
                # A line such as input() stops its cell here, and not on the student's computer.
                reasons.append(
                    f"something was never defined, or only further down: {error.evalue:.99}"
                )
            if reasons:
                row.doubt(f"{name} failed, but {' and '.join(dict.fromkeys(reasons))}")


def autograde(
    root: Path, jobs: list[tuple[Row, Repair]], known: dict[str, Assignment], timeout: int
) -> Generator[Row, None, None]:
    """Yield each row as it is finished. Closing the iterator stops every worker and kernel."""
    for row, work in jobs:
        path = notebook_path(root, "submitted", row.key, row.assignment)
        path.parent.mkdir(parents=True)
        nbformat.write(work.notebook, path)
    scratch = root.parent / "kernels"
    scratch.mkdir()
    count = min(WORKERS, os.cpu_count() or 1, 1 + len(jobs) // 4)
    workers = [_Worker(root, timeout, scratch) for _ in range(count)]
    idle = queue.Queue[_Worker]()
    for worker in workers:
        idle.put(worker)

    def grade(row: Row) -> str:
        worker = idle.get()
        try:  # A kernel can lose the race for a port, so a failure gets a second try.
            return worker.grade(row) and worker.grade(row)
        finally:
            idle.put(worker)

    pool = ThreadPoolExecutor(count)
    try:
        pending = {pool.submit(grade, row): (row, work) for row, work in jobs}
        while pending:
            for future in wait(pending, 0.5, FIRST_COMPLETED).done:
                row, work = pending.pop(future)
                if error := future.result():
                    row.status = "not graded"
                    row.notes.append(error)
                else:
                    _explain(row, work, known[row.assignment], root)
                yield row
            for worker in workers:
                worker.limit_memory()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.kill(close=True)
        pool.shutdown()
