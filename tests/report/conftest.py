import os
import shutil

import pytest
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="module")
def browser():
    program = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert program, "these tests need chromium on PATH, or its path in $CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def open_report(browser, cli):
    """Opens a file with no network, and afterwards checks that the page needed none."""
    context = browser.new_context(offline=True, viewport={"width": 1280, "height": 1400})
    context.set_default_timeout(90_000)
    troubles = []

    def open_page(name="report.html"):
        page = context.new_page()
        url = (cli.directory / name).as_uri()
        page.on("pageerror", troubles.append)
        page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
        page.on("console", lambda entry: entry.type == "error" and troubles.append(entry.text))
        page.on("request", lambda sent: sent.url != url and troubles.append(sent.url))
        page.goto(url)
        return page

    yield open_page
    context.close()
    assert troubles == []
