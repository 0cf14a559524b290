"""The HTML report, in headless Chromium."""

import json

import pytest

from tests.browser.support import downloaded, drag, painted
from tests.e2e.support import PLATE, PLATE_ANSWER, SEED_ONCE
from tests.harness import read_csv


def line_of(count, **fields):
    """A problem on whose front lie x = 0, 1, ... count - 1."""
    return {
        "variables": [{"name": "x", "min": 0, "max": count - 1}],
        "objectives": [
            {"name": "cost", "formula": "x^2"},
            {"name": "gain", "goal": "maximize", "formula": "x"},
        ],
        "search": {"algorithm": "exhaustive"},
    } | fields


def selected(page):
    return [int(row["x"]) for row in read_csv(downloaded(page, "#download"))]


def test_brushes_are_linked_to_the_charts_the_table_and_the_download(cli, open_report):
    cli("solve", cli.file(line_of(101)), "--report", "report.html")
    page = open_report()
    whole = painted(page, "#scatter"), painted(page, "#parallel")
    assert page.inner_text("#detail").split() == ["cost", "2500", "gain", "50", "x", "50"]

    drag(page, "#parallel [data-name=x] .overlay", (0.5, 0.5), (0.5, 1.1))
    lower_half = selected(page)
    assert lower_half in (list(range(50)), list(range(51)))
    assert 0 < painted(page, "#scatter") < whole[0] and 0 < painted(page, "#parallel") < whole[1]

    page.select_option("#x", label="x")
    drag(page, "#scatter .overlay", (0.25, 0.01), (0.99, 0.99))
    both = selected(page)
    assert both == list(range(23, lower_half[-1] + 1))  # The axis runs from -4 to 104.
    assert page.inner_text("#count") == f"{len(both)} of 101 selected"

    first_x = page.locator("#table tbody tr:first-child td:last-child")
    assert first_x.inner_text() == "23"
    page.click("#table th:nth-child(2) button")
    assert first_x.inner_text() == str(both[-1])
    page.click("#next")
    first_x.click()
    assert page.inner_text("#detail").split()[-1] == str(both[-13])

    page.set_viewport_size({"width": 700, "height": 1400})
    assert selected(page) == both
    page.click("#clear")
    assert selected(page) == list(range(101))


def test_convergence_rises_to_the_final_front(cli, open_report):
    cli("solve", cli.file(line_of(200)), "--report", "report.html")
    page = open_report()

    curve = json.loads(page.text_content("#data"))["run"]["progress"]["convergence"]

    assert all(point["frontSize"] == point["evaluations"] for point in curve)
    volumes = [point["hypervolume"] for point in curve]
    assert volumes == sorted(volumes) and curve[-1]["evaluations"] == 200
    assert volumes[-1] == pytest.approx(1.21 - 1 / 3, abs=0.005)  # The area above (1 - t)^2.
    page.select_option("#measure", label="best gain")
    assert page.get_attribute("#convergence .curve", "d").count("L") == len(curve) - 1


def test_text_stays_text_and_the_page_repeats_its_run(cli, open_report):
    attack = "</script><img src=x onerror=alert(1)><!--"
    labels = [attack, "=1+1", "\x1b[2J", 'é, "q"', "{{data}}", "no", "1e3"]
    problem = {
        "name": attack,
        "variables": [
            {"name": attack, "choices": labels},
            {"name": "n", "min": 2**60, "max": 2**60 + 1},
            {"name": "w", "min": 1.0, "max": 3.0, "step": 1.0, "count": 2},
            {"name": "g", "values": [1e-7, 2, 1e16]},
            {"name": "size", "values": ["small", "1", "large"]},
            {"name": "b", "type": "bool"},
        ],
        "data": {"k": {"small": [1, 2.5], "1": [0, 1], "large": [3, 4]}},
        "let": {"total": "sum(w)"},
        "objectives": [
            {"name": "=cmd()", "formula": "total"},
            {"name": "<b>up</b>", "goal": "maximize", "formula": "total"},
        ],
        "constraints": [{"name": "c", "formula": "total", "min": 3, "tolerance": 0.5}],
        "search": {
            "seed": 2**63 + 5,
            "scent": "off",
            "reference_point": [9, 0.5],
            "pca": {"colonies": 4},
        },
    }
    front = cli("solve", cli.file(problem), "--max-evaluations", 150, "--report", "report.html")
    page = open_report()

    assert page.inner_text("h1") == attack and page.locator("img, b").count() == 0
    assert downloaded(page, "#download") == front.stdout
    assert "'=1+1" in front.stdout and attack in front.stdout
    cli.file(downloaded(page, "#download-problem"))
    assert cli(*page.inner_text("#command").split()[1:]).stdout == front.stdout


@pytest.mark.parametrize(("objectives", "variables"), [(1, 1), (3, 4), (6, 300)])
def test_any_number_of_objectives_and_variables(cli, open_report, server, objectives, variables):
    problem = {
        "variables": [{"name": "x", "min": 0, "max": 9, "count": variables}],
        "objectives": [{"name": f"f{i}", "formula": f"(x_1 - {i})^2"} for i in range(objectives)],
    }
    job = cli.submit(server, problem, "--max-evaluations", 60)
    cli("watch", job, "--server", server.address)

    cli.file(cli("report", job, "--server", server.address).stdout, "report.html")

    page = open_report()
    assert painted(page, "#scatter") > 0 and painted(page, "#parallel") > 0
    assert page.locator("#parallel [data-name]").count() == min(objectives + variables, 14)
    page.click("#axis-menu summary")
    page.uncheck("#axes input >> nth=0")
    assert page.locator("#parallel [data-name=x_1]").count() == 0


def test_an_empty_front_says_so(cli, open_report):
    problem = line_of(5, constraints=[{"name": "c", "formula": "x", "min": 9}])
    cli("solve", cli.file(problem), "--report", "report.html", status=3)

    assert "nothing feasible" in open_report().inner_text("main")


def test_a_saved_front_of_20000_is_drawn_over_many_frames(cli, open_report):
    rows = "".join(f"{x},{x * x},{x}\n" for x in range(20_000))
    goals = ["--minimize", "cost", "--maximize", "gain"]
    cli("report", cli.file("x,cost,gain\n" + rows, "front.csv"), *goals, "--out", "report.html")
    page = open_report()

    is_unfinished = page.evaluate("""async () => {
        document.querySelector("#colour").dispatchEvent(new Event("change"));
        await new Promise(requestAnimationFrame);
        return document.querySelector("#parallel canvas:last-of-type").ariaBusy;
    }""")
    drag(page, "#parallel [data-name=gain] .overlay", (0.5, 0.1), (0.5, -0.1))

    assert is_unfinished == "true"
    top = selected(page)
    assert 1000 < len(top) < 2500 and top == list(range(20_000 - len(top), 20_000))
    assert page.locator("#table tbody tr").count() == 12 and page.is_hidden("#repeat")


EVERY_KIND = """
variables:
  - {name: rate, type: real, min: 1e-6, max: 1, scale: log, unit: 1/s}
  - {name: size, values: [small, medium, large]}
  - {name: r, series: E3, min: 1, max: 100, unit: "<b>", when: "size != small"}
  - {name: seal, choices: [dry, wet], when: "size == large"}
  - {name: n, min: 1, max: 99, scale: log}
  - {name: order, permutation: 3, count: 2}
  - {name: task, permutation: [cut, "1"]}
objectives:
  - {name: cost, formula: log10(rate), unit: EUR, threshold: -2}
  - {name: gain, goal: maximize, formula: log10(rate), target: 7}
search: {max_evaluations: 60}
"""


def test_every_kind_of_variable_is_shown_and_its_run_repeats(cli, open_report):
    front = cli("solve", cli.file(EVERY_KIND), "--report", "report.html").stdout
    cli("solve", "problem.yaml", "--out", "front.json")
    cli("report", "front.json", "--out", "saved.html")
    inactive = sum(row["r"] == "" for row in read_csv(front))

    for name in "saved.html", "report.html":
        page = open_report(name)
        assert downloaded(page, "#download") == front
        assert page.get_attribute("#scatter .threshold", "data-value") == "-2"
        assert page.locator(".target").count() == 0 and page.is_hidden("#scatter-card .noisy")
        ticks = page.locator("#parallel [data-name=rate] .tick")
        heights = [tick.bounding_box()["y"] for tick in ticks.all()]
        assert ticks.all_text_contents()[:3] == ["1e-6", "0.0001", "0.01"]
        assert heights[0] - heights[1] == pytest.approx(heights[1] - heights[2], abs=1)
        sizes = page.locator("#parallel [data-name=size] .tick").all_text_contents()
        assert sizes == ["small", "medium", "large"]
        assert "inactive" in page.text_content("#parallel [data-name=seal]")
        page.select_option("#x", label="r [<b>]")
        assert f"{inactive} with no value" in page.text_content("#scatter svg")

    cli.file(downloaded(page, "#download-problem"))
    assert cli("solve", "problem.yaml", "--json").stdout.count('"target": 7') == 1
    assert cli(*page.inner_text("#command").split()[1:]).stdout == front


def test_a_noisy_front_has_error_bars(cli, open_report):
    goals = ["--minimize", "f", "--maximize", "g"]
    pixels = []
    for error in 0, 0.4:
        rows = "".join(f"{x},{x},{x},{error},{error},3\n" for x in range(5))
        front = "x,f,g,f_se,g_se,measurements\n" + rows
        cli("report", cli.file(front, "front.csv"), *goals, "--out", "report.html")
        page = open_report()
        pixels.append(painted(page, "#scatter"))

    assert pixels[1] > 2 * pixels[0] and downloaded(page, "#download") == front
    assert "estimates" in page.inner_text("#scatter-card")


def test_a_noisy_job_s_convergence_says_what_it_is(cli, open_report):
    problem = line_of(9, objectives=[{"name": "f"}], search={"noisy": True, "max_evaluations": 20})
    evaluator = cli.evaluator(SEED_ONCE + "return {'f': x['x'] + random.random()}")
    cli("solve", cli.file(problem), *evaluator, "--report", "report.html")

    page = open_report()

    assert "single measurements" in page.inner_text("#progress")
    assert "noisy: true" in page.inner_text("#problem") and "f_se" in page.inner_text("#detail")


def test_the_report_follows_a_threshold_that_changes_while_it_watches(cli, open_report, server):
    there = ["--server", server.address]
    objectives = [{"name": "f", "threshold": 3}, {"name": "g", "goal": "maximize"}]
    job = cli.submit(server, line_of(9, objectives=objectives))
    watcher = cli.start("watch", job, *there, "--report", "report.html")
    assert "evaluations" in watcher.stderr.readline()  # So it has had the columns.

    cli("update", job, *there, "--threshold", "f=6")
    cli("work", job, *there, *cli.evaluator("return {'f': x['x'], 'g': x['x']}"))
    cli.finish(watcher)

    assert open_report().get_attribute("#scatter .threshold", "data-value") == "6"


def test_the_report_explains_its_run_and_shows_its_failures_and_workers(cli, open_report):
    evaluator = cli.evaluator(PLATE_ANSWER)
    cli("solve", cli.file(PLATE), *evaluator, "--max-evaluations", 150, "--report", "report.html")

    page = open_report()

    assert "Every solution has metal = copper" in page.inner_text("#what-matters")
    assert "Where fins >= " in page.inner_text("#failures")
    assert page.locator("#worker-rows td").nth(2).inner_text() == "150"
    assert page.is_hidden("#search-here") and page.is_hidden("#edit")
    on_the_front = page.inner_text("#count")
    page.select_option("#scope", "all evaluations")
    assert page.inner_text("#count") == "150 of 150 selected" != on_the_front


def test_a_history_too_long_to_keep_is_sampled_but_its_front_is_whole(cli, open_report):
    problem = {
        "variables": [{"name": "x", "min": 0, "max": 9, "count": 93}],
        "objectives": [{"name": "f", "formula": "sum(x)"}, {"name": "g", "formula": "-x_1 * x_2"}],
        "search": {"algorithm": "exhaustive", "max_evaluations": 6000},
    }
    front = cli("solve", cli.file(problem), "--report", "report.html").stdout

    page = open_report()

    assert "left out" in page.inner_text("#left-out") and downloaded(page, "#download") == front
    curve = json.loads(page.text_content("#data"))["run"]["progress"]["convergence"]
    assert curve[-1]["evaluations"] == 6000
