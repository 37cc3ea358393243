"""`python -m tests.render.screenshot` takes docs/images/explorer.png anew.

Its pixels depend on the machine's fonts, so no test compares it.
"""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.render.pictures import FOLDER, machine
from tests.render.sites import FLAGS, site_of
from tests.support.specs import run_check

CLICKS = [*["#next"] * 3, ".drop", "#end-B .timer >> nth=0", *[".deliver"] * 2]
CLICKS += ["#end-A >> text=/^CLOSE$/", ".deliver", "#end-B >> text=/^SEND$/"]

if __name__ == "__main__":
    spec, edges = machine("tcp793")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        site = site_of(Path(folder), spec, edges, run_check(spec, spec.scenarios))
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        size = {"width": 1400, "height": 800}
        page = browser.new_page(viewport=size, offline=True, reduced_motion="reduce")
        page.goto((site / "explore.html").as_uri())
        for target in CLICKS:
            page.locator(target).first.click()
        page.mouse.move(0, 0)
        page.screenshot(path=FOLDER / "explorer.png")
