"""Units, scales, orders of labels, inactive variables and noise, in files and in pick."""

import json

from tests.e2e.support import SEED_ONCE
from tests.harness import read_csv

# Every cell is on the front.
PUMPS = """
variables:
  - {name: size, values: [small, medium, large]}
  - {name: flow, series: E3, min: 1, max: 3, unit: l/s, when: size != small}
  - {name: seal, choices: [dry], when: size == large}
data: {bulk: {small: 0, medium: 10, large: 20}}
objectives:
  - {name: cost, formula: "bulk[size] + (size == small ? 0 : flow)", unit: EUR, threshold: 15}
  - {name: lift, goal: maximize, formula: cost, target: 99}
search: {algorithm: exhaustive}
"""
NOISY = {
    "variables": [{"name": "x", "min": 0, "max": 4}],
    "objectives": [{"name": "f"}, {"name": "g", "goal": "maximize"}],
}
NOISY_ANSWER = "return {'f': x['x'] + random.gauss(0, 0.01), 'f_se': 0.01, 'g': x['x']}"


def test_json_states_what_csv_cannot_and_pick_passes_it_on(cli):
    front = json.loads(cli("solve", cli.file(PUMPS), "--out", "front.json", "--json").stdout)

    assert front["variable_traits"] == {
        "size": {"ordered_labels": ["small", "medium", "large"]},
        "flow": {"unit": "l/s", "scale": "log"},
    }
    assert front["objectives"] == [
        {"name": "cost", "goal": "minimize", "unit": "EUR", "threshold": 15},
        {"name": "lift", "goal": "maximize", "target": 99},
    ]
    assert front["solutions"][0] == {
        "size": "small",
        "flow": None,
        "seal": None,
        "cost": 0,
        "lift": 0,
    }
    picked = json.loads(cli("pick", "front.json", "--representatives", 9, "--json").stdout)
    checked = json.loads(cli("validate", "problem.yaml", "--json").stdout)
    assert picked == {key: front[key] for key in picked} and "variable_traits" in picked
    assert all(checked[key] == front[key] for key in ("variable_traits", "objectives"))
    assert cli("validate", "problem.yaml").stdout.splitlines()[2:] == [
        "on a log scale: flow",
        "units: flow [l/s], cost [EUR]",
        "thresholds: cost <= 15",
        "targets: lift >= 99",
    ]


def test_bounds_follow_the_order_of_labels_and_know_inactive_variables(cli, server):
    there = ["--server", server.address]
    job = cli.submit(server, PUMPS)
    cli("watch", job, *there, "--out", "front.json", "--history", "all.csv")
    cli.file((cli.directory / "all.csv").read_text().upper(), "shouted.csv")
    sources = [[job], ["front.json"], ["all.csv", "--problem", "problem.yaml"]]

    for bound, costs in [
        ("size<=medium", [0, 11, 12.2]),
        ("size > Small", [11, 12.2, 21, 22.2]),
        ("flow<2", [11, 21]),
        ("flow!=1", [0, 12.2, 22.2]),
        ("flow=", [0]),
        ("seal!=", [21, 22.2]),
        ("seal=dry", [21, 22.2]),
    ]:
        for source in sources:
            rows = cli.rows("pick", *source, *there, "--where", bound)
            assert [float(row["cost"]) for row in rows] == costs, (bound, source)
    shouted = cli("pick", "shouted.csv", *sources[2][1:], *there, "--where", "size<medium")
    assert shouted.stdout == "size,flow,seal,cost,lift\nsmall,,,0,0\n"
    misspelt = cli("pick", job, *there, "--where", "size<=medum", status=2)
    assert "did you mean 'medium'" in misspelt.stderr


def test_a_table_for_people_has_units_and_marks_inactive_variables(cli):
    lines = cli("solve", cli.file(PUMPS), "--out", "front.csv").stderr.splitlines()

    assert lines[0].split() == ["cost", "[EUR]", "lift", "size", "flow", "[l/s]", "seal"]
    assert lines[1].split() == ["min", "cost", "0", "0", "small", "-", "-"]


def test_a_noisy_front_keeps_its_uncertainty_through_files_and_pick(cli, server):
    there = ["--server", server.address]
    job = cli.submit(server, NOISY, "--noisy", "--max-evaluations", 20)
    cli("work", job, *there, *cli.evaluator(SEED_ONCE + NOISY_ANSWER))
    shown = cli("front", job, *there, "--out", "front.csv", "--history", "all.csv").stderr
    cli("front", job, *there, "--out", "front.json")
    cli("front", job, *there, "--out", "details.csv", "--details")

    front, history = cli.saved_rows("front.csv"), cli.saved_rows("all.csv")
    assert list(front[0]) == ["x", "f", "g", "f_se", "g_se", "measurements"]
    assert list(history[0]) == ["x", "f", "g", "status"]
    for row in front:
        assert int(row["measurements"]) == sum(other["x"] == row["x"] for other in history)
        assert 0 < float(row["f_se"]) < 0.02
    assert f"+/- {float(front[0]['f_se']):.2g}" in shown and "measurements" in shown
    goals = ["--minimize", "f", "--maximize", "g"]
    for source in [job], ["front.json"], ["front.csv", *goals], ["details.csv", *goals]:
        picked = read_csv(cli("pick", *source, *there, "--where", "f_se<1").stdout)
        assert [{name: row[name] for name in front[0]} for row in picked] == front
        assert list(picked[0])[-5:] == list(front[0])[1:]
