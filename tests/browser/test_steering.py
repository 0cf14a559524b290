"""What a reader asks of a job from its page, and what comes of it."""

import re
import signal

import physarum
import pytest
from playwright.sync_api import expect

from tests.e2e.support import GRID, GRID_ANSWER
from tests.harness import wait_until


@pytest.fixture
def job(server):
    """With two solutions, and no worker."""
    with physarum.submit(GRID, server=server.address) as job:
        for k in 1, 2:
            job.tell({"a": k, "b": 0}, {"f": 10_000 * k + 1, "g": k})
        yield job


@pytest.fixture
def page(job, open_page):
    page = open_page(job.dashboard(open_browser=False).url)
    expect(page.locator("#count")).to_have_text("2 of 2 selected")
    return page


def test_a_typed_limit_becomes_the_threshold_with_every_digit(job, page):
    page.click(".toolbar summary")
    page.fill("[aria-label='f at least']", "0")
    page.fill("[aria-label='f at most']", "10001.5")
    page.press("#search-here", "Enter")

    expect(page.locator("#undo")).to_be_visible()
    assert dict(job.status().proto.thresholds) == {"f": 10001.5}


def test_a_context_menu_on_a_chart_does_not_freeze_the_page(job, page):
    page.hover("#scatter .overlay")
    page.mouse.down(button="right")  # The menu takes the release.

    job.tell({"a": 3, "b": 0}, {"f": 30_000, "g": 3})

    expect(page.locator("#front-count")).to_have_text("3 on the front")


def test_a_stopped_job_queues_a_design_and_once_resumed_asks_for_a_worker(job, page):
    page.click("#standing >> text=Cancel")
    expect(page.locator("#how-to-work")).to_be_hidden()
    page.click("#edit")
    page.fill("#design-fields input >> nth=0", "9")
    page.keyboard.press("Enter")
    expect(page.locator("#notice")).to_have_text(
        "The design is queued. The job has ended, so they wait until it is resumed."
    )

    page.click("#standing >> text=Resume")

    expect(page.locator("#how-to-work")).to_be_in_viewport()


def test_solve_spends_the_budget_that_its_page_adds(cli, open_page, at_a_terminal):
    flags = ["--max-evaluations", "10", "--dashboard", "--no-open", "--history", "all.csv"]
    answer = cli.evaluator(GRID_ANSWER)
    solve = cli.start("solve", cli.file(GRID), *answer, *flags, **at_a_terminal)
    url = wait_until(lambda: re.findall(r"http://\S+", solve.stderr.readline()))[0]
    assert any("until Ctrl-C" in line for line in solve.stderr)
    page = open_page(url)
    expect(page.locator("#standing")).to_contain_text("Ended")

    page.click("#standing >> text=Add budget")
    page.keyboard.press("Enter")

    expect(page.locator("#standing")).to_contain_text("15 of 15 evaluations")
    assert any("until Ctrl-C" in line for line in solve.stderr)
    assert len(cli.saved_rows("all.csv")) == 15
    solve.send_signal(signal.SIGINT)
    cli.finish(solve)
