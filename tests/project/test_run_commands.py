"""run.py: its environment, its pins and its children."""

import importlib.metadata
import io
import os
import re
import signal
import subprocess
import sys
import tarfile
import tempfile
import time
import tomllib
from pathlib import Path
from unittest import mock
from unittest.mock import Mock

import psutil
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import run
from tools import environment
from tools.environment import BASE, DEV, MARK, ROOT


@pytest.fixture
def project(tmp_path, monkeypatch):
    for name in (BASE, DEV, "constraints.txt", "pyproject.toml"):
        (tmp_path / name).touch()
    monkeypatch.setattr(environment, "ROOT", tmp_path)
    return tmp_path


@pytest.fixture
def installs(monkeypatch):
    """The folders into which pip is told to install. Nothing is really installed."""
    folders = []
    monkeypatch.setattr(environment, "create", lambda folder: (folder / "python").touch())
    monkeypatch.setattr(environment, "_starts", lambda folder: (folder / "python").exists())
    monkeypatch.setattr(environment, "_pip", lambda folder, *_: folders.append(folder.name))
    return folders


@pytest.mark.parametrize("state", [None, "installing", "0" * 64])
def test_an_environment_without_our_mark_is_left_alone(project, installs, state):
    """Version 1.0.0 wrote fhstab-state into users' own environments too."""
    files = {"pyvenv.cfg": "uv = 0.9", **({"fhstab-state": state} if state else {})}
    (project / ".venv").mkdir()
    for name, text in files.items():
        (project / ".venv" / name).write_text(text)
    environment.install()
    assert installs == [".venv-fhstab"]
    assert {path.name: path.read_text() for path in (project / ".venv").iterdir()} == files
    (project / ".venv-fhstab" / MARK).unlink()
    with pytest.raises(SystemExit, match="will not alter"):
        environment.install()


def test_an_interrupted_install_is_redone_and_a_finished_one_is_not(project, installs, monkeypatch):
    def interrupted(folder, *_):
        (folder / "half a package").touch()
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(environment, "_pip", interrupted)
        environment.install()
    environment.install()
    environment.install()
    assert installs == [".venv"] and not (project / ".venv" / "half a package").exists()
    (project / ".venv" / "added by the user").touch()
    (project / "constraints.txt").write_text("changed")
    environment.install()
    assert installs == [".venv"] * 2 and (project / ".venv" / "added by the user").exists()


def test_only_test_lint_and_bench_add_the_rest(project, installs, monkeypatch):
    def installed_by(*tasks):
        files = []
        monkeypatch.setattr(environment, "_pip", lambda folder, option, name: files.append(name))
        for task in tasks:
            monkeypatch.setattr(sys, "argv", ["run.py", *task.split()])
            run.main()
        return files

    for name in ("call", "book", "lab"):
        monkeypatch.setattr(run, name, Mock())
    assert installed_by("book", "lab", "assignments", "grade .", "mark") == [BASE]
    for task in ("test", "lint", "bench"):
        assert installed_by(task, "book", "test", "lint", "bench") == [DEV]
        (project / "constraints.txt").write_text(f"changed after {task}")
        assert installed_by("book") == [BASE]


@pytest.mark.skipif(os.name == "nt", reason="its limit depends on a setting")
def test_a_path_too_long_for_the_tools_is_refused_at_once(project, installs, monkeypatch):
    def install_at(length):
        root = project
        while (left := length - len(os.fsencode(root))) > 0:
            root /= "x" * (100 if left > 200 else left - 1)
        root.mkdir(parents=True)
        for path in project.glob("*.t*"):
            (root / path.name).touch()
        monkeypatch.setattr(environment, "ROOT", root)
        environment.install()
        return sorted(path.name for path in (root / ".venv").iterdir())

    longest = os.pathconf(project, "PC_PATH_MAX") - 1 - len("/.venv/") - environment.DEEPEST
    with pytest.raises(SystemExit, match="Move the clone"):
        install_at(longest + 1)
    assert not installs
    assert install_at(longest) == [MARK, "python"]


def test_no_tool_has_a_longer_path_than_the_one_that_is_tried():
    files = (file for name in pins("constraints.txt") for file in importlib.metadata.files(name))
    assert max(len(f"Lib/site-packages/{file}") for file in files) == environment.DEEPEST


def test_a_pin_without_a_wheel_is_explained_and_not_compiled(project, monkeypatch):
    setup = f"open({str(project / 'compiled')!r}, 'w')".encode()
    with tarfile.open(project / "source_only-1.tar.gz", "w:gz") as archive:
        entry = tarfile.TarInfo("source_only-1/setup.py")
        entry.size = len(setup)
        archive.addfile(entry, io.BytesIO(setup))
    monkeypatch.setattr(environment, "_python", lambda _: environment.Path(sys.executable))
    options = "--dry-run", "--no-index", "--no-build-isolation", "--find-links", str(project)
    with pytest.raises(SystemExit, match=rf"Python 3\.{sys.version_info.minor} on .* have wheels"):
        environment._pip(project, *options, "source_only==1")
    assert not (project / "compiled").exists()


def pins(name):
    lines = [line.split("#")[0].strip() for line in (ROOT / name).read_text().splitlines()]
    found = [Requirement(line) for line in lines if line and not line.startswith("-")]
    assert all(not pin.url and re.fullmatch(r"==[^,*]+", str(pin.specifier)) for pin in found)
    here = [pin for pin in found if not pin.marker or pin.marker.evaluate()]
    return {canonicalize_name(pin.name): pin.specifier for pin in here}


def test_every_package_is_pinned():
    pinned = pins("constraints.txt")
    assert (pins(BASE) | pins(DEV)).items() <= pinned.items()
    for name, version in pinned.items():
        package = importlib.metadata.distribution(name)
        assert package.version in version, name
        for need in map(Requirement, package.requires or []):
            if not need.marker or need.marker.evaluate({"extra": ""}):
                assert canonicalize_name(need.name) in pinned


def brought_by(needs):
    """These packages, and all that pip installs with them."""
    found, waiting = set(), list(needs)
    while waiting:
        name = canonicalize_name(waiting.pop())
        if name not in found:
            found.add(name)
            for need in map(Requirement, importlib.metadata.requires(name) or []):
                if not need.marker or need.marker.evaluate({"extra": ""}):
                    waiting.append(need.name)
    return found


def imports_beyond(packages, *patterns):
    """What these files import that neither the packages nor the project provide."""
    paths = [path for pattern in patterns for path in ROOT.glob(pattern)]
    texts = (path.read_text(encoding="utf-8") for path in paths)
    # A page does not run a plain block of code, and tells the reader what to install for it.
    text = re.sub(r"(?ms)^```python$.*?^```$", "", "\n".join(texts))
    imported = set(re.findall(r"(?m)^ *(?:import|from(?= \S+ import )) (\w+)", text))
    assert "numpy" in imported
    return {
        module
        for module, owners in importlib.metadata.packages_distributions().items()
        if module in imported - {"fhstab"} and packages.isdisjoint(map(canonicalize_name, owners))
    }


def test_the_book_and_the_course_need_nothing_of_the_tests():
    pages = "book/*.md", "book/appendices/*.md", "assignments/*.md"
    code = "book/**/*.py", "fhstab/**/*.py", "tools/**/*.py"
    assert imports_beyond(brought_by(pins(BASE)), *pages, *code) == set()
    assert "pytest" in imports_beyond(brought_by(pins(BASE)), "tests/package/*.py")


def test_the_plot_extra_brings_what_the_chapters_import():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    needs = project["dependencies"] + project["optional-dependencies"]["plot"]
    packages = brought_by(Requirement(need).name for need in needs)
    assert imports_beyond(packages, "fhstab/**/*.py", "book/[0-9]*.md") == set()


def test_the_readme_run_py_and_the_workflows_agree_on_python():
    assert f"Python {environment.PYTHONS}" in (ROOT / "README.md").read_text(encoding="utf-8")
    first, last = environment.PYTHONS.split(" to ")
    assert f'requires-python = ">={first}"' in (ROOT / "pyproject.toml").read_text()
    tested, published = (
        sorted(re.findall(r'"(3\.\d+)"', (ROOT / ".github" / "workflows" / name).read_text()))
        for name in ("tests.yml", "pages.yml")
    )
    assert (tested[0], tested[-1]) == (first, last)
    assert published == [first]  # the one on which .ci/run builds the book


def test_a_path_outside_the_code_page_is_printed():
    """On Windows, that page is the encoding of a pipe, such as the window of Git Bash."""
    program = """
import runpy
from tools import environment
environment.install = lambda dev: None
environment.call = lambda *_: environment.say("\\u0141ukasz")
runpy.run_path("run.py", run_name="__main__")
"""
    command, variables = [sys.executable, "-c", program, "bench"], {"PYTHONIOENCODING": "cp1252"}
    said = subprocess.check_output(command, cwd=ROOT, env=os.environ | variables)
    assert said.decode().strip() == "==> Łukasz"


# Each of these changes what a Python does, or stops it from starting.
SHELL = {
    "PYTHONOPTIMIZE": "2",
    "PYTHONPATH": "old packages",
    "PYTHONHOME": "nowhere",
    "PYTHONWARNINGS": "error",
    "PYTHONSAFEPATH": "1",
    "PYTHONINTMAXSTRDIGITS": "640",
    "PYTHONIOENCODING": "ascii",
    "PYTHONUTF8": "0",
}
STATE = """
import os, sys
own = sorted(item for item in os.environ.items() if item[0].startswith(("PYTHON", "MY_")))
print(__debug__, sys.flags, sys.path, sys.warnoptions, sys.stdout.encoding, own)
"""


def state_of_a_task(shell):
    """What a task's Python knows of itself, when run.py has these variables."""
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, shell):
        os.environ["MY_PYTHON"] = "kept"
        path = Path(folder, "state")
        program = f"import sys; sys.stdout = open({str(path)!r}, 'w')\n{STATE}sys.stdout.close()"
        assert environment._starts(Path(sys.prefix))
        assert environment.run(Path(sys.prefix), "-c", program) == 0
        return path.read_text()


@pytest.fixture(scope="module")
def plain_state():
    return state_of_a_task({})


@settings(max_examples=5)
@given(st.sets(st.sampled_from(list(SHELL)), min_size=1), st.text("ABC_", max_size=5))
@example(set(SHELL), "")
def test_no_python_variable_of_the_shell_reaches_a_task(plain_state, names, ending):
    shell = {name: SHELL[name] for name in names} | {f"PYTHON{ending}": "1"}
    assert state_of_a_task(shell) == plain_state
    assert plain_state.startswith("True") and "('MY_PYTHON', 'kept')" in plain_state


def test_run_py_itself_starts_under_those_variables():
    shell = {name: value for name, value in SHELL.items() if name != "PYTHONHOME"}
    command = [sys.executable, "-S", ROOT / "run.py", "--help"]  # -S hides the installed project.
    assert b"grade" in subprocess.check_output(command, env=os.environ | shell)


TASK = """
import sys, pathlib
from tools import processes
processes.interrupt_once()
try:
    sys.exit(processes.run([sys.executable, "-c", *sys.argv[1:]], pathlib.Path(), {}))
except KeyboardInterrupt:
    sys.exit(130)
"""
# Like JupyterLab, this shrugs off Ctrl-C and has a kernel in a session of its own.
CHILD = """
import os, signal, subprocess, sys, time
signal.signal(signal.SIGINT, signal.SIG_IGN)
sleep = [sys.executable, "-c", "import time; time.sleep(100)"]
kernel = subprocess.Popen(sleep, start_new_session=True)
print(os.getpid(), kernel.pid, flush=True)
time.sleep(float(sys.argv[1]))
sys.exit(7)
"""


@pytest.mark.skipif(os.name == "nt", reason="these signals are POSIX's")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGTERM", None])
def test_a_task_leaves_nothing_running(ending):
    command = [sys.executable, "-c", TASK, CHILD, "100" if ending else "2"]
    with subprocess.Popen(
        command, cwd=ROOT, stdout=subprocess.PIPE, start_new_session=True
    ) as task:
        family = [psutil.Process(int(pid)) for pid in task.stdout.readline().split()]
        for _ in range(2 if ending else 0):  # People press Ctrl-C twice.
            time.sleep(0.3)
            task.send_signal(getattr(signal, ending))
        assert task.wait(60) == (130 if ending else 7)
    assert len(family) == 2
    assert all(p.status() == psutil.STATUS_ZOMBIE for p in psutil.wait_procs(family, 2)[1])
