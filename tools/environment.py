"""The virtual environment of run.py, and its pins. This needs no installed package."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import venv
from pathlib import Path

from . import processes

ROOT = Path(__file__).resolve().parents[1]
PYTHONS = "3.11 to 3.13"

# Written only into a folder that this module has just made. A file named fhstab-state is no such
# proof: version 1.0.0 also put that into environments that it found.
MARK = "created-by-run.py.txt"
BASE, DEV = "requirements.txt", "requirements-dev.txt"

# The longest path inside the environment, which is that of a script of JupyterLab's.
DEEPEST = 155


def say(message: str) -> None:
    print(f"==> {message}", flush=True)


def location() -> Path:
    """.venv, unless that is somebody else's."""
    for folder in (ROOT / ".venv", ROOT / ".venv-fhstab"):
        if not folder.is_symlink() and (not folder.exists() or (folder / MARK).is_file()):
            return folder
    sys.exit("run.py made neither .venv nor .venv-fhstab, and will not alter them. Rename one.")


def _python(folder: Path) -> Path:
    return folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def run(folder: Path, *arguments: str | Path, cwd: Path | None = None, **variables: str) -> int:
    python = _python(folder)
    variables |= {
        "PATH": f"{python.parent}{os.pathsep}{os.environ.get('PATH', '')}",
        "JUPYTER_PREFER_ENV_PATH": "1",
    }
    return processes.run([python, *arguments], cwd or ROOT, variables)


def call(*arguments: str | Path, cwd: Path | None = None, **variables: str) -> None:
    """Run the environment's Python, and stop if it fails."""
    if status := run(location(), *arguments, cwd=cwd, **variables):
        sys.exit(status)


def create(folder: Path) -> None:
    try:
        venv.create(folder, with_pip=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"Could not create {folder}: {error}\nCheck that `python -m venv` works.")


def _starts(folder: Path) -> bool:
    command = [str(_python(folder)), "-c", "import pip"]
    try:
        return not subprocess.run(command, env=processes.inherited()).returncode
    except OSError:
        return False


def _pip(folder: Path, *arguments: str) -> None:
    """Install wheels only, so that a missing one is reported and nothing is compiled."""
    with tempfile.TemporaryDirectory() as scratch:
        log = Path(scratch, "log")
        options = "--disable-pip-version-check", "--only-binary", ":all:", "--log", log
        if not run(folder, "-m", "pip", "install", *options, *arguments):
            return
        text = log.read_text(encoding="utf-8", errors="replace") if log.exists() else ""
    if "Retrying (" in text:
        sys.exit("pip could not reach its package index. Check the network, and run this again.")
    if re.search("No matching distribution|ResolutionImpossible", text):
        sys.exit(
            "pip found no set of wheels that fits the pins, so nothing was compiled or installed.\n"
            f"This is Python {sysconfig.get_python_version()} on {sysconfig.get_platform()}. "
            f"The pins have wheels for Python {PYTHONS} on 64-bit Linux, macOS and x86-64 "
            "Windows; run this with one of those, as in `python3.13 run.py`.\n"
            "If you have changed the requirements, run `python run.py pins`."
        )
    sys.exit("pip failed, for the reason above. Once that is mended, run this again.")


def _check_length(folder: Path) -> None:
    """Try a path as long as the longest that pip will write, which takes it minutes to reach."""
    probe = folder / ("x" * 50) / ("x" * (DEEPEST - 51))
    try:
        probe.parent.mkdir(exist_ok=True)
        probe.touch()
    except OSError as error:
        sys.exit(
            f"Could not write a path of {len(str(probe))} characters in {folder} "
            f"({error.strerror}). The tools have such paths.\n"
            "Move the clone to a folder with a shorter path. Windows allows 259 characters, "
            "unless its long paths are turned on."
        )


def install(dev: bool = False) -> None:
    """Bring the environment up to date. Its mark is filled in last, so an interruption shows.

    With `dev` it also gets what the tests, the linters and the benchmarks need.
    """
    folder, names = location(), (BASE, DEV, "constraints.txt", "pyproject.toml")
    mark = folder / MARK
    place = hashlib.sha256(os.fsencode(folder)).hexdigest()  # An environment cannot be moved.
    pins = hashlib.sha256(b"".join((ROOT / name).read_bytes() for name in names)).hexdigest()
    found = mark.read_text().split() if mark.exists() else []
    if place not in found or not _starts(folder):
        if folder.name != ".venv":
            say("Leaving .venv as it is, since it may be yours")
        say(f"{'Rebuilding' if folder.exists() else 'Creating'} {folder.name}")
        try:
            folder.mkdir(exist_ok=True)
            mark.write_text("")
            _check_length(folder)
            for path in set(folder.iterdir()) - {mark}:
                shutil.rmtree(path) if path.is_dir() and not path.is_symlink() else path.unlink()
        except OSError as error:
            sys.exit(f"Could not prepare {folder}: {error}")
        create(folder)
    elif pins in found and (DEV in found or not dev):
        return
    else:
        mark.write_text(place)
    wanted = DEV if dev else BASE
    say(f"Installing the tools of {wanted}, which takes a few minutes")
    _pip(folder, "-r", wanted)
    mark.write_text(f"{place}\n{pins}\n{wanted}\n")


def requirements() -> str:
    """The packages that both files name, without pip's options."""
    text = "\n".join((ROOT / name).read_text(encoding="utf-8") for name in (BASE, DEV))
    return re.sub("(?m)^-.*", "", text)


def refresh_pins() -> None:
    """Resolve the requirements afresh for every platform at once, which takes uv."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, wanted, resolved = (Path(scratch, name) for name in ("venv", "in.txt", "out.txt"))
        wanted.write_text(requirements(), encoding="utf-8")
        create(folder)
        _pip(folder, "--quiet", "uv")
        options = "--universal --python-version 3.11 --only-binary :all: --no-header --no-annotate"
        if run(folder, "-m", "uv", "pip", "compile", wanted, "-qo", resolved, *options.split()):
            sys.exit("constraints.txt is unchanged. Mend the requirements, and run this again.")
        title = "# Every package that the requirements bring in. `python run.py pins` rewrites"
        (ROOT / "constraints.txt").write_text(f"{title} this file.\n{resolved.read_text()}")
    say("constraints.txt is rewritten. Run `python run.py test` before you commit it.")
