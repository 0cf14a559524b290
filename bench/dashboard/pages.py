"""What is timed on a page."""

import contextlib
import random
import time
from collections.abc import Iterator

import physarum
from playwright.sync_api import Browser, Page

PATIENCE_MILLISECONDS = 600_000

# Every result is counted in the legend, and the scatter has drawn them.
OUR_PICTURE = """count => {
    const keys = [...document.querySelectorAll("#front-count, #dominated-count")];
    const shown = keys.map(key => parseInt(key.textContent.replaceAll(",", "")));
    const busy = document.querySelector("#scatter [aria-busy=true]");
    return shown[0] + shown[1] >= count && !busy && Date.now();
}"""
# Any one of its charts has data.
OPTUNA_PICTURE = """() => [...document.querySelectorAll(".js-plotly-plot")].some(
    plot => plot._fullData?.some(trace => trace.x?.length) && plot.querySelector(".xtick")
) && Date.now()"""
RECORD_FRAMES = """() => {
    window.frameTimes = [];
    const note = () => (frameTimes.push(performance.now()), requestAnimationFrame(note));
    requestAnimationFrame(note);
}"""


@contextlib.contextmanager
def blank_page(browser: Browser) -> Iterator[Page]:
    with browser.new_context(viewport={"width": 1280, "height": 1000}) as context:
        context.set_default_timeout(PATIENCE_MILLISECONDS)
        yield context.new_page()


def time_of(page: Page, picture: str, count: int) -> float:
    return float(page.wait_for_function(picture, arg=count).json_value()) / 1000


def seconds_to_picture(page: Page, url: str, picture: str, count: int) -> float:
    began = time.time()
    page.goto(url, wait_until="commit")
    return time_of(page, picture, count) - began


def seconds_to_new_points(page: Page, job: physarum.Job, count: int, results: int) -> list[float]:
    """From each acknowledgement to the picture that has the result, which joins the front."""
    delays = []
    for k, candidate in enumerate(job.ask(results), start=1):
        time.sleep(random.uniform(0.2, 0.5))  # So that it falls anywhere between the page's calls.
        job.tell(candidate, {"f": -k, "g": k})
        acknowledged = time.time()
        delays.append(time_of(page, OUR_PICTURE, count + k) - acknowledged)
    return delays


def seconds_of_brushed_frames(page: Page, area: str) -> list[float]:
    page.locator(area).scroll_into_view_if_needed()
    box = page.locator(area).bounding_box()
    assert box
    page.mouse.move(box["x"] + 2, box["y"] + 6)
    page.mouse.down()
    page.evaluate(RECORD_FRAMES)
    page.mouse.move(box["x"] + box["width"] - 2, box["y"] + box["height"] - 2, steps=40)
    page.mouse.up()
    times: list[float] = page.evaluate("frameTimes")
    page.click("#clear")
    return [(times[k] - times[k - 1]) / 1000 for k in range(1, len(times))]
