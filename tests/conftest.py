import os
import shutil
import signal

import pytest

NAMES = ("chromium", "chromium-browser", "google-chrome")

# A shell's background job inherits "ignore Ctrl-C", and the tests that press it would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="module")
def browser():
    """With GDYN_REQUIRE_BROWSER set, a missing one is a failure."""
    path = os.environ.get("GDYN_BROWSER") or next(filter(None, map(shutil.which, NAMES)), None)
    if path is None:
        stop = pytest.fail if os.environ.get("GDYN_REQUIRE_BROWSER") else pytest.skip
        stop("the HTML is not tested in a browser: install Chromium, or set GDYN_BROWSER to it")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)
