"""Build the package's wheel, which the site and the assignments hand to readers."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from .environment import ROOT


def build_wheel(destination: Path, label: str | None = None) -> Path:
    """Write the wheel into that folder. It needs no network and leaves the checkout as it is.

    With a `label`, pip takes the wheel for that version. The code is still the present one.
    """
    with tempfile.TemporaryDirectory() as folder:
        caches = shutil.ignore_patterns("__pycache__")  # Another Python may be writing there.
        shutil.copytree(ROOT / "fhstab", Path(folder, "fhstab"), ignore=caches)
        for name in ("pyproject.toml", "README.md", "LICENSE"):
            shutil.copy(ROOT / name, folder)
        if label:
            project = Path(folder, "pyproject.toml")
            text = project.read_text(encoding="utf-8")
            text = text.replace('attr = "fhstab.__version__"', 'file = "LABEL"')
            project.write_text(text, encoding="utf-8")
            Path(folder, "LABEL").write_text(label, encoding="utf-8")
        command = [sys.executable, "-m", "build", "--wheel", "--no-isolation"]
        result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        if result.returncode:
            raise RuntimeError(f"The wheel did not build:\n{result.stdout}{result.stderr}")
        (wheel,) = Path(folder).glob("dist/*.whl")
        destination.mkdir(parents=True, exist_ok=True)
        return Path(shutil.copy(wheel, destination))
