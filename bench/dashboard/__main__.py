"""Measures the dashboard in Chromium: its delay, first picture beside Optuna's, brush and cost."""

import argparse
import os
import shutil
import tempfile
from pathlib import Path
from statistics import median

import physarum
from playwright.sync_api import Browser, sync_playwright

from bench.dashboard import pages, studies, throughput
from bench.server import Server

PARTS = ["peer", "large", "throughput"]
NEW_POINTS = 20


def spread(seconds: list[float]) -> str:
    return f"median {1000 * median(seconds):.0f} ms, worst {1000 * max(seconds):.0f} ms"


def first_picture(browser: Browser, server: Server, job: physarum.Job, count: int) -> float:
    """From a dashboard that has read nothing yet, in a browser that has cached nothing."""
    with studies.our_dashboard(server, job) as url, pages.blank_page(browser) as page:
        return pages.seconds_to_picture(page, url, pages.OUR_PICTURE, count)


def report_peer(browser: Browser, server: Server, client: physarum.Client, repeats: int) -> None:
    for count in 1000, 10_000:
        job = studies.fill_job(server, client, count)
        storage = studies.copy_to_optuna(job, server.data_dir.with_name(f"{count}.db"))
        ours, theirs = [], []
        for _ in range(repeats):
            ours.append(first_picture(browser, server, job, count))
            with studies.optuna_dashboard(storage) as url, pages.blank_page(browser) as page:
                theirs.append(pages.seconds_to_picture(page, url, pages.OPTUNA_PICTURE, count))
        print(
            f"first picture of {count:,}: {median(ours):.2f} s, optuna-dashboard "
            f"{median(theirs):.2f} s, a ratio of {median(ours) / median(theirs):.2f}"
        )


def report_large(browser: Browser, server: Server, client: physarum.Client, repeats: int) -> None:
    count = 100_000
    job = studies.fill_job(server, client, count)
    for shown, part in (1, "its first part"), (count, "every point"):
        times = [first_picture(browser, server, job, shown) for _ in range(repeats)]
        print(f"first picture of {count:,}, with {part}: {spread(times)}")
    with studies.our_dashboard(server, job) as url, pages.blank_page(browser) as page:
        pages.seconds_to_picture(page, url, pages.OUR_PICTURE, count)
        delays = pages.seconds_to_new_points(page, job, count, NEW_POINTS)
        print(f"from a result to its point, among {count:,}: {spread(delays)}")
        page.select_option("#scope", "all evaluations")
        for chart in "#scatter", "#parallel [data-name=x]":
            frames = pages.seconds_of_brushed_frames(page, f"{chart} .overlay")
            print(f"a frame while brushing all {count:,} in {chart.split()[0]}: {spread(frames)}")


def report_throughput(browser: Browser, server: Server, repeats: int) -> None:
    for seconds, count in (0.1, 600), (0.01, 3000):
        rates = [
            throughput.results_a_second(browser, server, views, seconds, count)
            for _ in range(repeats)
            for views in ([], throughput.VIEWS)
        ]
        alone, watched = median(rates[::2]), median(rates[1::2])
        print(
            f"{throughput.WORKERS} workers, {1000 * seconds:g} ms each: {alone:.0f} results a "
            f"second, and {watched / alone:.0%} of that with five pages open"
        )


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench dashboard", description=__doc__)
    parser.add_argument("--only", choices=PARTS, nargs="+", default=PARTS, help="parts to run")
    parser.add_argument("--repeats", type=int, default=3, help="of each measurement (default 3)")
    options = parser.parse_args()
    with (
        tempfile.TemporaryDirectory(prefix="bench-dashboard-") as directory,
        Server(Path(directory, "data")) as server,
        physarum.Client(server.address) as client,
        sync_playwright() as playwright,
    ):
        program = os.environ.get("CHROMIUM") or shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=program)
        if "peer" in options.only:
            report_peer(browser, server, client, options.repeats)
        if "large" in options.only:
            report_large(browser, server, client, options.repeats)
        if "throughput" in options.only:
            report_throughput(browser, server, options.repeats)


if __name__ == "__main__":
    main()
