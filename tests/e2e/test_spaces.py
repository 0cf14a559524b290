"""Every kind of space and constraint, through the command and a private server."""

import itertools
import json

import pytest

from tests.e2e.support import non_dominated
from tests.harness import ROOT, read_csv

ALGORITHMS = ["adaptive", "pca-mc", "pca-lhs", "pcas-mc", "pcas-lhs", "exhaustive"]


def every_value(cli, variable):
    """All the values of a variable `x`: they tie, so the front holds each."""
    problem = f"variables:\n- {variable}\nobjectives: [{{name: f, formula: '0'}}]"
    return [row["x"] for row in cli.rows("solve", cli.file(problem), "--algorithm", "exhaustive")]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_tiny_space_is_exhausted_and_its_front_marked_exact(cli, algorithm):
    problem = cli.file("""
        variables: [{name: a, type: bool}, {name: b, values: [1, 5]}]
        objectives: [{name: f, formula: a + b}, {name: g, goal: maximize, formula: b}]
        search: {max_evaluations: 20}""")
    run = cli("solve", problem, "--algorithm", algorithm, "--out", "front.json")
    front = json.loads((cli.directory / "front.json").read_text())
    assert (front["evaluations"], front["exact"]) == (4, True)
    assert front["solutions"] == [
        {"a": False, "b": 1, "f": 1, "g": 1},
        {"a": False, "b": 5, "f": 5, "g": 5},
    ]
    assert "space exhausted" in run.stderr


def test_equal_bounds_make_a_constant(cli):
    assert every_value(cli, "{name: x, min: 7, max: 7}") == ["7"]
    assert every_value(cli, "{name: x, min: 0.5, max: 0.5}") == ["0.5"]


def test_steps_stop_short_of_the_maximum_and_validate_says_so(cli):
    values = every_value(cli, "{name: x, min: 1, max: 1000, step: 10}")
    assert sorted(map(int, values)) == list(range(1, 992, 10))
    assert "end at 991" in cli("validate", "problem.yaml").stdout


def test_decimal_steps_print_as_written(cli):
    values = every_value(cli, "{name: x, min: 0, max: 1, step: 0.1}")
    assert sorted(values) == ["0", *(f"0.{digit}" for digit in range(1, 10)), "1"]


@pytest.mark.parametrize("low", [2**31, 2**53 + 1, -(2**63)])
def test_large_integers_are_exact_for_workers_and_in_files(cli, low):
    problem = {
        "variables": [{"name": "x", "min": low, "max": low + 2}],
        "objectives": [{"name": "f"}],
    }
    worker = cli.evaluator(f"return {{'f': abs(x['x'] - {low + 1})}}")
    cli("solve", cli.file(problem), *worker, "--out", "front.json", "--history", "all.csv")
    assert json.loads((cli.directory / "front.json").read_text())["solutions"][0]["x"] == low + 1
    history = {int(row["x"]): row["f"] for row in cli.saved_rows("all.csv")}
    assert history == {low: "1", low + 1: "0", low + 2: "1"}


def test_a_formula_says_when_it_cannot_be_exact(cli):
    problem = {
        "variables": [{"name": "x", "min": 0, "max": 2**53 + 1}],
        "objectives": [{"name": "f", "formula": "x"}],
    }
    assert "'x' goes beyond 2^53" in cli("validate", cli.file(problem), status=2).stderr


def test_labels_come_back_as_written(cli):
    spelt = """[no, null, ~, 1e3, 007, "a,b", 'say "hi"', crème, "", " pad ", "two\\nlines", 🙂]"""
    labels = ["no", "null", "~", "1e3", "007", "a,b", 'say "hi"', "crème", "", " pad "]
    labels += ["two\nlines", "🙂"]
    assert sorted(every_value(cli, f"{{name: x, choices: {spelt}}}")) == sorted(labels)

    problem = {"variables": [{"name": "x", "choices": labels}], "objectives": [{"name": "f"}]}
    worker = cli.evaluator(f"return {{'f': {labels!r}.index(x['x'])}}")
    cli("solve", cli.file(problem), *worker, "--history", "all.csv")
    assert {int(row["f"]): row["x"] for row in cli.saved_rows("all.csv")} == dict(enumerate(labels))


def test_a_label_never_enters_the_command(cli):
    label = "$(touch ran); `touch ran`"
    problem = {"variables": [{"name": "x", "choices": [label]}], "objectives": [{"name": "f"}]}
    cli("solve", cli.file(problem), "--exec", """cat > seen; echo '{"f": 1}'""")
    assert json.loads((cli.directory / "seen").read_text()) == {"x": label}
    assert not (cli.directory / "ran").exists()


def test_one_variable_and_one_objective(cli):
    problem = "variables: [{name: x, min: 0, max: 20}]\nobjectives: [{name: f, formula: (x-7)^2}]"
    assert cli.rows("solve", cli.file(problem)) == [{"x": "7", "f": "0"}]


@pytest.mark.parametrize("algorithm", ["adaptive", "pcas-lhs"])
def test_three_hundred_binary_variables(cli, algorithm):
    problem = cli.file("""
        variables: [{name: x, min: 0, max: 1, count: 300}]
        objectives: [{name: ones, goal: maximize, formula: sum(x)}]""")
    for row in cli.rows("solve", problem, "--algorithm", algorithm, "--max-evaluations", 60):
        assert int(row["ones"]) == sum(int(row[f"x_{i}"]) for i in range(1, 301)) > 150


def test_a_small_knapsack_equals_enumeration(cli):
    weight, value, risk = [4, 7, 2], [5, 9, 3], [1, 6, 2]
    problem = {
        "variables": [{"name": "take", "min": 0, "max": 1, "count": 3}],
        "data": {"w": weight, "v": value, "r": risk},
        "objectives": [
            {"name": "value", "goal": "maximize", "formula": "dot(v, take)"},
            {"name": "risk", "formula": "dot(r, take)"},
        ],
        "constraints": [{"name": "load", "formula": "dot(w, take)", "max": 9}],
    }
    expected = non_dominated(
        (-sum(itertools.compress(value, take)), sum(itertools.compress(risk, take)))
        for take in itertools.product([0, 1], repeat=3)
        if sum(itertools.compress(weight, take)) <= 9
    )
    rows = cli.rows("solve", cli.file(problem))
    assert {(-int(row["value"]), int(row["risk"])) for row in rows} == expected


@pytest.mark.parametrize("objective", [{"formula": "x"}, {}], ids=["formula", "black-box"])
def test_when_nothing_is_feasible_the_least_violating_cells_are_shown_apart(cli, objective):
    problem = {
        "variables": [{"name": "x", "min": 101, "max": 130}],
        "objectives": [{"name": "f", **objective}],
        "constraints": [{"name": "c", "formula": "x", "min": 500}],
    }
    run = cli("solve", cli.file(problem), "--exec", "touch paid", status=3)
    assert run.stdout == "x,f,c\n"
    assert "nothing feasible" in run.stderr
    assert run.stderr.index(" 130 ") < run.stderr.index(" 129 ")
    assert not (cli.directory / "paid").exists()


def test_a_black_box_job_ends_when_its_formulas_admit_nothing_in_a_huge_space(cli):
    problem = cli.file("""
        variables: [{name: x, min: 0, max: 1000000, count: 3}]
        objectives: [{name: f}]
        constraints: [{name: c, formula: sum(x), max: -1}]""")
    assert "admit no cell" in cli("solve", problem, "--exec", "false", status=3).stderr


def test_an_undefined_formula_makes_a_wall_and_is_counted(cli):
    problem = "variables: [{name: x, min: -2, max: 3}]\nobjectives: [{name: f, formula: log(x)}]"
    run = cli("solve", cli.file(problem), "--history", "all.csv")
    assert read_csv(run.stdout) == [{"x": "1", "f": "0"}]
    assert "NaN or infinity: 3 cells" in run.stderr
    failed = {row["x"]: row["f"] for row in cli.saved_rows("all.csv") if row["status"] == "failed"}
    assert failed == {"-2": "", "-1": "", "0": ""}


def test_a_front_of_a_thousand_points_is_returned_whole(cli):
    problem = cli.file("""
        variables: [{name: x, min: 1, max: 1000}]
        objectives: [{name: f, formula: x}, {name: g, formula: -x}]""")
    rows = cli.rows("solve", problem, "--algorithm", "exhaustive")
    assert [int(row["x"]) for row in rows] == list(range(1, 1001))


@pytest.mark.parametrize(
    "example", sorted((ROOT / "examples").glob("*.yaml")), ids=lambda p: p.stem
)
def test_each_example_has_a_front(cli, example):
    assert len(cli.rows("solve", example, "--max-evaluations", 1000)) > 1


@pytest.mark.parametrize("mode", [[], ["--persistent"]])
def test_the_black_box_example_runs(cli, mode):
    folder = ROOT / "examples" / "heat-sink"
    script = f"python3 -S '{folder}/simulate.py'"
    rows = cli.rows(
        "solve", folder / "problem.yaml", "--exec", script, *mode, "--max-evaluations", 8
    )
    assert rows
    assert all(float(row["celsius"]) > 25 and float(row["gap"]) >= 1.5 for row in rows)
