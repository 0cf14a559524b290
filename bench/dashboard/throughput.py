"""What open pages cost a job."""

import contextlib
import time

import physarum
from playwright.sync_api import Browser

from bench.dashboard.pages import blank_page
from bench.dashboard.studies import our_dashboard
from bench.server import Server
from bench.service.workload import PROBLEM, evaluate

WORKERS = 8
VIEWS = ["trade-offs", "progress", "what-matters", "failures", "workers"]


def results_a_second(
    browser: Browser, server: Server, views: list[str], evaluation_seconds: float, count: int
) -> float:
    def wait_and_evaluate(cell: dict[str, int]) -> dict[str, float]:
        time.sleep(evaluation_seconds)
        return evaluate(cell)

    with contextlib.ExitStack() as stack:
        client = stack.enter_context(physarum.Client(server.address))
        job = client.submit(PROBLEM, parallelism=2 * WORKERS, max_evaluations=count)
        url = stack.enter_context(our_dashboard(server, job))
        for view in views:
            page = stack.enter_context(blank_page(browser))
            page.goto(f"{url}#{view}")
            page.wait_for_selector(f"#{view}:not([aria-busy=true])")
        began = time.perf_counter()
        job.work(wait_and_evaluate, workers=WORKERS, progress=False)
        return count / (time.perf_counter() - began)
