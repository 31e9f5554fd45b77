"""Installation, and the code inside the chapters and assignments."""

import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import jupytext
import nbformat
import pybtex.database
import pytest
import yaml
from pybtex.richtext import Text

import fhstab
from book.bookhooks import scorecard
from tools.course.masters import masters

ROOT = Path(__file__).parents[2]
USE = """
import pickle, sys, fhstab
assert fhstab.__file__.startswith(sys.argv[1])
assert not {"matplotlib", "ipywidgets", "scipy"} & sys.modules.keys()
r = pickle.loads(pickle.dumps(fhstab.fit(range(9), [k * k for k in range(9)])))
assert abs(r(2.5) - 6.25) < 1e-12
"""


def python(*arguments, cwd=ROOT):
    result = subprocess.run([sys.executable, *arguments], cwd=cwd, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_package_works_outside_the_checkout(source, tmp_path):
    copy, target = tmp_path / "source", tmp_path / "installed"
    shutil.copytree(ROOT / "fhstab", copy / "fhstab")
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    if source == "wheel":
        python("-m", "build", "--wheel", cwd=copy)
        (package,) = copy.glob("dist/*.whl")
        assert package.name.startswith(f"fhstab-{fhstab.__version__}-")
        with zipfile.ZipFile(package) as wheel:
            assert "fhstab/py.typed" in wheel.namelist()
    else:
        if not shutil.which("git"):
            pytest.skip("git is not installed")
        git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Test"]):
            subprocess.run(git + command, cwd=copy, check=True, capture_output=True)
        package = f"git+{copy.as_uri()}"
    python("-m", "pip", "install", "--no-deps", "--target", target, package)
    python("-c", USE, str(target), cwd=target)


@pytest.mark.parametrize(("folder", "columns"), [("book", "88"), ("assignments", "100")])
def test_ruff_passes_the_notebooks(folder, columns, tmp_path):
    chapters = {path.stem: jupytext.read(path) for path in ROOT.glob("book/[0-9i]*.md")}
    for name, notebook in (chapters if folder == "book" else masters()).items():
        nbformat.write(notebook, tmp_path / f"{name}.ipynb")
    # Imports are ordered for the reader: the package, then the book's helpers.
    options = "--config", ROOT / "pyproject.toml", "--line-length", columns, "--ignore", "I"
    python("-m", "ruff", "check", *options, *tmp_path.glob("*.ipynb"))


def test_the_citation_has_this_version_and_the_paper_of_the_bibliography():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == fhstab.__version__
    entries = (ROOT / "book" / "references.bib").read_text(encoding="utf-8").split("@")
    (entry,) = (entry for entry in entries if "{camargo-mascarenhas," in entry)
    for field in ("journal", "year", "doi"):
        assert f"{field} = {{{citation['preferred-citation'][field]}}}" in entry


def test_the_bibtex_entries_say_what_the_citation_file_says():
    software = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    article = software["preferred-citation"]
    entries = pybtex.database.parse_file(ROOT / "CITATION.bib").entries.values()

    def plain(latex):
        return str(Text.from_latex(latex))

    for entry, cited in zip(entries, (article, software), strict=True):
        assert plain(entry.fields["title"]) == cited["title"]
        names = [
            [*p.first_names, *p.middle_names, *p.prelast_names, *p.last_names]
            for p in entry.persons["author"]
        ]
        assert [plain(" ".join(name)) for name in names] == [
            " ".join(a.values()) for a in cited["authors"]
        ]
    first, second = entries
    assert all(first.fields[field] == str(article[field]) for field in ("journal", "year", "doi"))
    assert second.fields["note"] == f"Version {software['version']}"


def test_the_readme_repeats_the_scorecard():
    readme, counts = (ROOT / "README.md").read_text(encoding="utf-8"), scorecard.counts()
    found = re.search(r"Of (\d+) claims.*?(\d+) are.*?(\d+) hold.*?(\d+) differ", readme, re.DOTALL)
    assert tuple(map(int, found.groups())) == tuple(counts.values())
