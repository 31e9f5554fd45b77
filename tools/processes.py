"""Run a child to its end, and leave nothing running. Importing this needs no installed package."""

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

_TAG = "FHSTAB_TASK"


def inherited() -> dict[str, str]:
    """The variables that a child starts from: the shell's, without those that set up Python.

    PYTHONOPTIMIZE would switch off every check, since checks are assertions, and PYTHONPATH would
    put other packages before the pinned ones.
    """
    kept = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    return kept | {"PYTHONUTF8": "1"}


def interrupt_once() -> None:
    """Treat a request to end like Ctrl-C, and let no second one cut the tidying short."""
    names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
        numbers.remove(signal.SIGHUP)  # This runs under nohup.

    def interrupt(*_: Any) -> None:
        for number in numbers:
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    for number in numbers:
        signal.signal(number, interrupt)


def _stop(child: subprocess.Popen[bytes]) -> None:
    """A terminal's Ctrl-C has reached the child too, so it first gets time to end by itself."""
    for patience, insist in ((3, child.terminate), (10, child.kill)):
        try:
            child.wait(patience)
        except subprocess.TimeoutExpired:
            insist()
    child.wait()


def run(command: Sequence[str | Path], cwd: Path, variables: dict[str, str]) -> int:
    """Run a command whose first word is a Python, and return its exit status.

    Notebook kernels have no terminal, so they report progress through a file.
    """
    with tempfile.TemporaryDirectory() as folder, open(Path(folder, "log"), "a+") as progress:
        own = {"FHSTAB_PROGRESS": progress.name, _TAG: folder}
        child = subprocess.Popen(command, cwd=cwd, env=inherited() | variables | own)
        try:
            while child.returncode is None:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    child.wait(timeout=1)
                print(progress.read(), end="", flush=True)
        finally:
            _stop(child)
            # This fails, harmlessly, in an environment that does not have psutil yet.
            subprocess.run(
                [command[0], "-P", __file__, folder], capture_output=True, env=inherited()
            )
    return child.returncode


def _sweep(tag: str) -> None:
    """End the Pythons that a task left, such as kernels. A browser that it opened may stay."""
    import psutil

    left = []
    for process in psutil.process_iter():
        with contextlib.suppress(psutil.Error, OSError):
            if "python" in Path(process.exe()).name.lower() and process.environ().get(_TAG) == tag:
                process.kill()
                left.append(process)
    psutil.wait_procs(left, timeout=2)


if __name__ == "__main__":
    _sweep(sys.argv[1])
