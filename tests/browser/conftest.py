import os
import pty
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=90_000)


@pytest.fixture(scope="module")
def browser():
    program = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert program, "these tests need chromium on PATH, or its path in $CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def open_page(browser):
    """Opens an address, and afterwards checks that the page had no fault and asked nowhere else."""
    contexts, troubles = [], []

    def open_page(url, **options):
        usual = {"viewport": {"width": 1280, "height": 1400}, "offline": url.startswith("file:")}
        contexts.append(browser.new_context(**usual | options))
        page = contexts[-1].new_page()
        page.set_default_timeout(90_000)
        home = url.partition("?")[0]

        def note(entry):
            if entry.type == "error" and not entry.text.startswith("Failed to load resource"):
                troubles.append(entry.text)

        page.on("console", note)
        page.on("pageerror", lambda error: troubles.append(error.stack))
        page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda sent: sent.url.startswith(home) or troubles.append(sent.url))
        page.goto(url)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert troubles == []


@pytest.fixture
def at_a_terminal():
    """Options for `cli.start`. There, a job's dashboard stays until Ctrl-C."""
    near, far = pty.openpty()
    yield {"stdin": far, "stdout": far}
    os.close(near)
    os.close(far)


@pytest.fixture
def open_report(open_page, cli):
    return lambda name="report.html": open_page((cli.directory / name).as_uri())
