import os
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_configure(config):
    # xdist would start with the files that have most tests, and so leave the slowest to the end.
    config.option.loadscopereorder = False


@pytest.fixture(scope="session")
def site():
    folder = Path(__file__).parents[1] / "_build" / "html"
    if not (folder / "searchindex.js").exists():
        pytest.fail("The book is not built; use `python run.py test`, which builds it first.")
    return folder


@pytest.fixture(scope="module")
def served(site):
    """The site's address on a local server, under a sub-path."""

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=site.parent)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/html/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    # Imported here, so that the package's own tests run without it.
    from playwright.sync_api import sync_playwright

    names = (os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, (shutil.which(name) for name in names if name)), None)
    if path is None:
        excuse = pytest.fail if os.environ.get("CI") else pytest.skip
        excuse("The browser tests need Chromium; install it, or set CHROMIUM to its path.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)
