import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.render.pictures import edges_of, machine
from tests.render.sites import EDITION, FLAGS, MUSTS, site_of, written
from tests.support.specs import SMALL, load_text, run_check


@pytest.fixture(scope="session")
def tcp(tmp_path_factory):
    spec, edges = machine("tcp793")
    return site_of(tmp_path_factory.mktemp("tcp"), spec, edges, run_check(spec, spec.scenarios))


@pytest.fixture(scope="session")
def edition(tmp_path_factory):
    folder = written(tmp_path_factory.mktemp("edition"), {"base.spec": SMALL, "musts.toml": MUSTS})
    spec = load_text(folder, EDITION)
    return site_of(folder / "site", spec, edges_of(spec, loops=True), run_check(spec))


# Playwright keeps an event loop running, which must not outlast the module.
@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("needs chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


@pytest.fixture
def page(browser):
    """A test fails on any message in the console, dialog, or request beyond the folder."""
    page, trouble = browser.new_page(offline=True), []
    for event in ("console", "pageerror", "requestfailed"):
        page.on(event, lambda what: trouble.append(str(what)))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    yield page
    page.close()
    assert trouble == []
