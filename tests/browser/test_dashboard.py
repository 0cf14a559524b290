"""The live dashboard, in headless Chromium, on a real server with real workers."""

import re
import signal

import physarum
import pytest
from playwright.sync_api import expect

from tests.browser.support import downloaded, drag, painted
from tests.e2e.support import GATE, GRID, GRID_ANSWER, PLATE, PLATE_ANSWER, SEED_ONCE
from tests.harness import read_csv, wait_until

VIEWS = ["trade-offs", "progress", "what-matters", "failures", "workers"]


class Shown:
    """A job with a dashboard."""

    def __init__(self, cli, server, problem, *flags):
        self.cli = cli
        self.there = ["--server", server.address]
        self.id = cli.submit(server, problem, *flags)
        self.url = cli.dashboard(self.id, *self.there)

    def __call__(self, command, *arguments):
        return self.cli(command, self.id, *self.there, *arguments).stdout

    def work(self, answer):
        self("work", *self.cli.evaluator(answer))

    def tell(self, a, b, f, g):
        self("tell", f"a={a}", f"b={b}", f"f={f}", f"g={g}")


@pytest.fixture
def show(cli, server):
    return lambda problem, *flags: Shown(cli, server, problem, *flags)


@pytest.fixture
def client(server):
    with physarum.Client(server.address) as connected:
        yield connected


def visit(page, view):
    page.click(f"nav a[href='#{view}']")
    page.wait_for_selector(f"#{view}:not([aria-busy=true])")
    return page.locator(f"#{view}")


def test_a_job_fills_every_view_as_it_runs(show, open_page):
    job = show(PLATE, "--max-evaluations", 200)
    page = open_page(job.url)
    expect(page.locator("#standing")).to_contain_text("0 of 200 evaluations")
    assert job.id in page.inner_text("#how-to-work")
    for view, words in zip(
        VIEWS,
        ["no results", "too early", "Too little data", "No evaluation has failed", "No attempt"],
        strict=True,
    ):
        assert words in visit(page, view).inner_text()
    visit(page, "trade-offs")

    job.work(PLATE_ANSWER)

    expect(page.locator("#standing")).to_contain_text("Ended")
    history = read_csv(job("history"))
    front = job("front")
    failed = sum(row["status"] == "failed" for row in history)
    infeasible = sum(row["status"] == "infeasible" for row in history)
    solutions = len(read_csv(front))
    dominated = 200 - failed - infeasible - solutions
    # The last results may come after the status. Only the front can shrink, so it goes last.
    expect(page.locator("#failed-count")).to_have_text(f"{failed} failed")
    expect(page.locator("#infeasible-count")).to_have_text(f"{infeasible} infeasible")
    expect(page.locator("#dominated-count")).to_have_text(f"{dominated} dominated")
    expect(page.locator("#front-count")).to_have_text(f"{solutions} on the front")
    assert downloaded(page, "#download") == front
    assert painted(page, "#scatter") > 0 and painted(page, "#parallel") > 0
    page.select_option("#scope", "all evaluations")
    assert sorted(downloaded(page, "#download").split()) == sorted(job("history").split())
    page.uncheck("#failed-key input")
    assert page.inner_text("#count").startswith(f"{200 - failed} of")

    expect(visit(page, "progress")).to_contain_text("of the hypervolume")
    expect(page.locator("#progress .curve")).to_have_count(2)
    expect(visit(page, "what-matters")).to_contain_text("Every solution has metal = copper")
    expect(page.locator("#what-matters")).to_contain_text("celsius falls as fins rises")
    expect(page.locator("#what-matters .slices .curve").nth(3)).to_be_attached()
    expect(visit(page, "failures")).to_contain_text(f"in {failed} of {failed} evaluations")
    expect(page.locator("#causes button")).to_have_count(1)
    expect(visit(page, "workers").locator("td").nth(2)).to_have_text("200")
    assert painted(page, "#timeline") > 0


def test_a_box_steers_the_search_and_undo_takes_it_back(show, open_page, client):
    job = show(GRID | {"objectives": [{"name": "f", "threshold": 90}, GRID["objectives"][1]]})
    for k in 0, 50, 100:
        job.tell(k // 10, 0, f=k, g=k)
    page = open_page(job.url)
    thresholds = lambda: dict(client.job(job.id).status().proto.thresholds)  # noqa: E731
    expect(page.locator("#search-here")).to_be_disabled()

    page.click("#scatter .overlay", position={"x": 28, "y": 320})
    expect(page.locator("#detail dd").first).to_have_text("0")

    drag(page, "#scatter .overlay", (0.2, 0.1), (0.6, 0.7))
    page.click("#search-here")

    expect(page.locator("#scatter .threshold")).to_have_count(2)
    # Each axis runs from -4 to 104.
    assert thresholds() == pytest.approx({"f": -4 + 0.6 * 108, "g": 104 - 0.7 * 108}, abs=0.5)
    page.click("#undo")
    expect(page.locator("#aim")).to_have_text("Searching where f ≤ 90.")
    assert thresholds() == {"f": 90}
    page.click("#search-everywhere")
    expect(page.locator("#scatter .threshold")).to_have_count(0)
    assert thresholds() == {}


def test_the_keyboard_alone_selects_compares_steers_and_queues(show, open_page, client):
    job = show(GRID)
    for k in range(1, 6):
        job.tell(k, 7, f=k, g=10 * k)
    page = open_page(job.url)

    def tab_to(selector):
        for _ in range(80):
            page.keyboard.press("Tab")
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
        pytest.fail(f"Tab never reaches {selector}")

    def press(selector, key="Enter"):
        tab_to(selector)
        page.keyboard.press(key)

    expect(page.locator("#count")).to_have_text("5 of 5 selected")
    press(".toolbar summary")
    press("[aria-label='f at most']", "4")
    press("#scatter", "ArrowLeft")
    press("#search-here")
    expect(page.locator("#aim")).to_have_text("Searching where f ≤ 4.")
    expect(page.locator("#undo")).to_be_focused()  # Or the focus could jump there later.
    expect(page.locator("#scatter .threshold")).to_have_count(1)
    press("#compare")
    press("#table tbody tr:last-child")
    press("#compare")
    assert page.inner_text("#comparison tbody tr").split() == ["a", "2", "5"]
    assert page.locator("#comparison .best").all_inner_texts() == ["2", "50"]

    press("#edit")
    page.keyboard.press("End")
    page.keyboard.type("00\n")
    expect(page.locator("#design-trouble")).to_contain_text("500")
    page.keyboard.press("Control+a")
    page.keyboard.type("33\n")
    expect(page.locator("#notice")).to_contain_text("evaluated next")
    assert {"a": 33, "b": 7} in [one.variables for one in client.job(job.id).ask(8)]


def test_the_list_cancels_resumes_and_adds_budget(show, open_page, client):
    job = show(GRID | {"name": "grid"}, "--max-evaluations", 20)
    page = open_page(job.url.partition("&job")[0])
    entry = page.locator("#job-list section")

    for button, state in ("Cancel", "Ended"), ("Resume", "Running"):
        entry.get_by_role("button", name=button).click()
        expect(entry.locator(".state")).to_have_text(state)
        # A list that was asked for before the click can bring the old state back, until the next.
        page.wait_for_event("request", lambda sent: "/api/jobs" in sent.url)
        expect(entry.locator(".state")).to_have_text(state)
    for budget in 25, 30:  # First while it runs, and then once it has ended.
        entry.get_by_role("button", name="Add budget").click()
        page.fill("#more-evaluations", "5")
        page.keyboard.press("Enter")
        expect(entry).to_contain_text(f"of {budget} evaluations")
        job.work(GRID_ANSWER)
        expect(entry.locator(".state")).to_have_text("Ended")

    assert client.job(job.id).status().evaluations == 30
    page.click("text=grid")
    expect(page.locator("#front-count")).to_have_text(re.compile(r"^[1-9]"))
    client.job(job.id).delete()
    expect(page.locator("#trouble")).to_contain_text(job.id)


def test_corrections_and_a_restart_of_the_server_reach_the_page(show, open_page, server, client):
    job = show(GRID)
    job.tell(1, 1, f=1, g=9)
    job.tell(2, 2, f=2, g=8)
    page = open_page(job.url)
    expect(page.locator("#dominated-count")).to_have_text("1 dominated")

    server.kill()
    expect(page.locator("#trouble")).to_contain_text("out of reach")
    assert page.inner_text("#front-count") == "1 on the front"
    server.start()
    first, second = (row.number for row in client.job(job.id).history())
    job("correct", second, "g=80")

    expect(page.locator("#front-count")).to_have_text("2 on the front")
    expect(page.locator("#trouble")).to_be_hidden()
    job("withdraw", first)
    expect(page.locator("#front-count")).to_have_text("1 on the front")
    assert downloaded(page, "#download") == job("front") and page.is_hidden("#dominated-key")


def test_a_noisy_front_is_the_server_s_estimates(show, open_page):
    job = show(GRID, "--noisy", "--max-evaluations", 60)
    page = open_page(job.url)

    answer = "return {'f': x['a'] + random.random(), 'g': x['a'] - x['b'] + random.random()}"
    job.work(SEED_ONCE + answer)

    expect(page.locator("#standing")).to_contain_text("Ended")
    expect(page.locator("#dominated-count")).to_have_text("60 measured")
    assert downloaded(page, "#download") == job("front") and page.is_visible("#estimates")


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_text_stays_text_and_every_view_fits_a_phone(show, open_page, monkeypatch, scheme):
    markup = "</script><img src=x onerror=alert(1)><b>" + "w" * 60
    monkeypatch.setenv("PHYSARUM_WORKER", markup)
    problem = {
        "name": markup,
        "variables": [{"name": markup, "choices": [markup, "=1+1"]}, *GRID["variables"]],
        "objectives": [{"name": "<b>f", "unit": "<b>"}, {"name": "g"}],
    }
    job = show(problem, "--max-evaluations", 60, "--max-attempts", 1)
    job.work(
        f"if x['b'] > 30: return {{'error': {markup!r}}}\n"
        f"return {{'<b>f': x['a'] + 30 * (x[{markup!r}] == '=1+1'), 'g': -x['a'], '<b>': '<b>'}}"
    )
    page = open_page(job.url, color_scheme=scheme, viewport={"width": 400, "height": 800})

    for view in VIEWS:
        expect(visit(page, view)).to_contain_text("<b>")
        assert page.locator("img, b").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= 400, view
    assert page.inner_text("h1") == markup
    background = page.evaluate("getComputedStyle(document.documentElement).backgroundColor")
    assert (int(re.findall(r"\d+", background)[0]) < 128) == (scheme == "dark")


def test_solve_shows_its_job_and_the_page_outlasts_it(cli, open_page, at_a_terminal):
    answer = GATE + GRID_ANSWER
    flags = ["--max-evaluations", 30, "--dashboard", "--no-open", "--out", "front.csv"]
    # On a terminal the dashboard stays until Ctrl-C, so the page has no deadline to meet.
    solve = cli.start("solve", cli.file(GRID), *cli.evaluator(answer), *flags, **at_a_terminal)
    page = open_page(wait_until(lambda: re.findall(r"http://\S+", solve.stderr.readline()))[0])
    expect(page.locator("#standing")).to_contain_text("Running")

    with page.expect_request_finished(lambda sent: "/api/progress" in sent.url):
        cli.file("", "go")
    assert any("until Ctrl-C" in line for line in solve.stderr)
    on_the_front = f"{len(cli.saved_rows('front.csv'))} on the front"
    expect(page.locator("#front-count")).to_have_text(on_the_front)
    solve.send_signal(signal.SIGINT)
    cli.finish(solve)

    expect(page.locator("#trouble")).to_contain_text("has stopped")
    assert page.inner_text("#front-count") == on_the_front
    assert "of the hypervolume" in visit(page, "progress").inner_text()
