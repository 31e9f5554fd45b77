"""The reader's own copies of the chapters, and JupyterLab. This needs no installed package."""

import os
import shutil
from collections.abc import Callable
from pathlib import Path

from .environment import call, say
from .moved import MOVED

# These settings turn nbgrader off. Its tools are for assignments, and its Validate button would
# pass any chapter, since a check that fails there raises no error. They also lay out every cell at
# once, without which a link within a notebook can miss its target by a screen.
SETTINGS = Path(__file__).with_name("jupyter")


def copy_missing(root: Path, build: Callable[[], None]) -> Path:
    """Give the reader each chapter that they lack, and return the folder. Replace no file."""
    built, copies = root / "_build" / "html" / "_sources" / "book", root / "notebooks"
    chapters = [built / f"{path.stem}.ipynb" for path in sorted(root.glob("book/[0-9]*.md"))]
    missing = [path for path in chapters if not (copies / path.name).exists()]
    sources = [*root.glob("book/[0-9]*.md"), *root.glob("book/**/*.py")]
    edited = max(path.stat().st_mtime for path in sources)
    if any(not path.exists() or path.stat().st_mtime < edited for path in missing):
        build()
    copies.mkdir(exist_ok=True)
    for path in missing:
        shutil.copy(path, copies)
    say(f"Your notebooks are in {copies}. Edits stay; delete a notebook to get a fresh copy.")
    for old, new in MOVED.items():
        if (copies / f"{old}.ipynb").exists():
            say(f"Your {old}.ipynb stays as it is. That chapter is now {new}.ipynb.")
    return copies


def start(folder: Path, options: list[str]) -> None:
    paths = filter(None, (str(SETTINGS), os.environ.get("JUPYTER_CONFIG_PATH")))
    # With -y, one Ctrl-C is enough.
    call("-m", "jupyterlab", "-y", *options, cwd=folder, JUPYTER_CONFIG_PATH=os.pathsep.join(paths))
