"""Reals, log scales, series, conditions and orders, from the problem file to the results."""

import itertools
import json

import grpc
import pytest

from tests.e2e.support import non_dominated
from tests.harness import wait_until

MODELS = """
variables:
  - {name: model, choices: [forest, svm]}
  - {name: trees, min: 1, max: 9, scale: log, when: model == forest}
  - {name: depth, min: 1, max: 8, when: model == forest}
  - {name: kernel, choices: [linear, rbf], when: model == svm}
  - {name: gamma, series: E6, min: 0.001, max: 10, when: kernel != linear}
objectives: [{name: error}, {name: size}]
"""
MODELS_ANSWER = """
if x['model'] == 'forest':
    assert set(x) == {'model', 'trees', 'depth'}
    return {'error': 1 / x['trees'] + 1 / x['depth'], 'size': x['trees'] * x['depth']}
assert set(x) == {'model', 'kernel'} | ({'gamma'} if x['kernel'] == 'rbf' else set())
return {'error': 0.3 + abs(x.get('gamma', 0) - 0.22), 'size': 20 if 'gamma' in x else 4}
"""


def problem_with(*variables, objective="{name: f}", search="{}"):
    lines = "".join(f"  - {variable}\n" for variable in variables)
    return f"variables:\n{lines}objectives:\n  - {objective}\nsearch: {search}\n"


def refusal_of(api, text):
    with pytest.raises(grpc.RpcError) as refusal:
        api.CreateJob(problem_text=text, validate_only=True)
    assert refusal.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    return refusal.value.details()


@pytest.mark.parametrize("algorithm", ["adaptive", "exhaustive"])
def test_no_model_is_paid_for_twice_and_none_has_anothers_settings(cli, algorithm):
    flags = ["--algorithm", algorithm, "--history", "history.csv", *cli.evaluator(MODELS_ANSWER)]
    run = cli("solve", cli.file(MODELS), *flags)
    history = cli.saved_rows("history.csv")
    assert len({tuple(row.values()) for row in history}) == len(history) == 9 * 8 + 1 + 25
    assert {row["status"] for row in history} == {"ok"}
    assert all(row["kernel"] == row["gamma"] == "" for row in history if row["model"] == "forest")
    assert "the front is exact" in run.stderr
    assert "(98 cells)" in cli("validate", "problem.yaml").stdout


def test_an_inactive_variable_has_a_value_of_no_kind(api):
    text = MODELS.replace("{name: error}, {name: size}", "{name: f, formula: trees + gamma}")
    job_id = api.CreateJob(problem_text=text).job.id
    wait_until(lambda: api.job(job_id).exact)
    kinds = {tuple(v.WhichOneof("kind") for v in row.variables) for row in api.history(job_id)}
    assert kinds == {
        ("label", "integer", "integer", None, None),
        ("label", None, None, "label", None),
        ("label", None, None, "label", "real"),
    }


def test_a_learning_rate_is_sampled_across_its_decades(cli):
    rate = "{name: rate, type: real, min: 1e-6, max: 1, scale: log}"
    problem = cli.file(problem_with(rate, objective="{name: f, formula: rate}"))
    cli("solve", problem, "--max-evaluations", 12, "--history", "history.csv")
    rates = [float(row["rate"]) for row in cli.saved_rows("history.csv")]
    assert sum(any(10.0**e <= r <= 10.0 ** (e + 1) for r in rates) for e in range(-6, 0)) >= 5


def test_a_series_has_the_preferred_numbers(cli):
    series = "{name: c, series: E12, min: 4e-9, max: 2.2e-8}"
    problem = cli.file(problem_with(series, objective="{name: f, formula: '0'}"))
    values = sorted(float(row["c"]) for row in cli.rows("solve", problem))
    assert values == [4.7e-9, 5.6e-9, 6.8e-9, 8.2e-9, 1e-8, 1.2e-8, 1.5e-8, 1.8e-8, 2.2e-8]


def test_an_ordered_choice_of_labels_has_the_exact_front(cli):
    hours = {"cut": 3, "weld": 7, "paint": 2, "dry": 9, "pack": 1}
    worth = {"cut": 4, "weld": 9, "paint": 5, "dry": 8, "pack": 1}
    problem = {
        "variables": [{"name": "task", "permutation": list(hours), "count": 3}],
        "data": {"hours": hours, "worth": worth, "left": [3, 2, 1]},
        "objectives": [
            {"name": "wait", "formula": "dot(left, hours[task])"},
            {"name": "loss", "formula": "-sum(worth[task])"},
        ],
    }
    cli("solve", cli.file(problem), "--algorithm", "exhaustive", "--out", "front.json")
    front = json.loads((cli.directory / "front.json").read_text())
    assert (front["evaluations"], front["exact"]) == (60, True)
    assert {(row["wait"], row["loss"]) for row in front["solutions"]} == non_dominated(
        (3 * hours[a] + 2 * hours[b] + hours[c], -worth[a] - worth[b] - worth[c])
        for a, b, c in itertools.permutations(hours, 3)
    )


def test_every_candidate_of_a_permutation_is_one(cli):
    answer = "return {'f': sum(i * x[f'order_{i}'] for i in range(1, 13))}"
    problem = cli.file(problem_with("{name: order, permutation: 12}"))
    run = cli(
        "solve", problem, "--max-evaluations", 300, "--history", "h.csv", *cli.evaluator(answer)
    )
    orders = {
        tuple(int(row[f"order_{i}"]) for i in range(1, 13)) for row in cli.saved_rows("h.csv")
    }
    assert len(orders) == 300
    assert all(sorted(order) == list(range(1, 13)) for order in orders)
    assert "12,11,10,9,8,7,6,5,4,3,2,1,364" in run.stdout


def test_a_history_of_every_kind_comes_back_exactly(cli):
    problem = cli.file(
        problem_with(
            "{name: x, type: real, min: -1, max: 0.7}",
            "{name: y, type: real, min: 1e-9, max: 1, scale: log, when: x > 0}",
            "{name: order, permutation: 4, when: x < 0.5}",
            objective="{name: f, formula: '0'}",
        )
    )
    header = "x,y,order_1,order_2,order_3,order_4,f\n"
    rows = [
        "-0.30000000000000004,,2,4,1,3,0\n",
        "0.6123456789012345,3.3333333333333335e-07,,,,,0\n",
    ]
    cli.file(header + "".join(rows), "earlier.csv")
    run = cli("solve", problem, "--warm-start", "earlier.csv", "--max-evaluations", 30)
    assert all(row in run.stdout for row in rows)


def test_columns_say_how_to_show_each_variable_and_objective(api):
    text = problem_with(
        "{name: r, series: E3, min: 1, max: 100, unit: ohm}",
        "{name: size, values: [small, large]}",
        "{name: order, permutation: [a, b]}",
        objective="{name: f, goal: maximize, unit: W, threshold: 2, target: 5}",
        search="{noisy: true}",
    )
    job = api.CreateJob(problem_text=text, validate_only=True).job
    assert [(t.unit, t.log_scale, t.ordered_labels) for t in job.columns.variable_traits] == [
        ("ohm", True, []),
        ("", False, ["small", "large"]),
        ("", False, []),
        ("", False, []),
    ]
    (objective,) = job.columns.objectives
    assert (objective.unit, objective.threshold, objective.target) == ("W", 2, 5)
    assert job.search.noisy
    plain = api.CreateJob(problem_text=problem_with("{name: x, type: bool}"), validate_only=True)
    assert not plain.job.columns.variable_traits


def test_ordered_labels_compare_in_their_order(cli):
    text = problem_with(
        "{name: size, values: [small, medium, large]}", objective="{name: f, formula: '0'}"
    )
    problem = cli.file(text + "constraints: [{name: c, formula: size <= medium, equals: 1}]")
    assert {row["size"] for row in cli.rows("solve", problem)} == {"small", "medium"}


# A variable, on line 3, and what the error says of it.
FAULTS = [
    ("values: [680, 820, 1k]", ".values: mixes numbers with labels such as '1k'; write it as 1000"),
    ("values: [1, big]", ".values: mixes numbers with labels such as 'big'; write plain numbers"),
    (
        "series: E12, min: 4k7, max: 1e6",
        ".min: expected a finite number, found '4k7'; write it as 4700",
    ),
    ("min: 0, max: 1, type: real, scale: log", ".min: a log scale cannot reach 0; raise min"),
    ("min: -3, max: 9, scale: log", ".min: a log scale cannot reach -3; raise min"),
    ("min: 1, max: 9, scale: ln", ".scale: 'ln' is not one of linear, log"),
    ("choices: [a, b], scale: log", ".scale: only a range with min and max has a scale"),
    ("min: 0, max: 0.7", ": a range of decimals needs a step, such as step: 0.01, or type: real"),
    ("type: real, min: 0, max: 1, step: 0", ".step: must be above 0"),
    ("type: real, min: -1e308, max: 1e308", ": min and max must be finite, and within 1e+300"),
    ("type: real", ": a range needs both min and max"),
    ("type: float, min: 0, max: 1", ".type: the types are real and bool"),
    ("series: E13, min: 1, max: 9", ".series: 'E13' is not one of e3, e6, e12"),
    (
        "series: E3, min: 5, max: 9",
        ".series: E3 has no value from 5 to 9; widen the range to take in 4.7 or 10",
    ),
    ("series: E3, min: 0, max: 9", ".min: a series cannot reach 0"),
    ("series: E3, min: 1, max: 9, step: 1", ".step: a series has steps of its own"),
    ("permutation: 1001", ".permutation: a permutation has at most 1000 items, not 1001; order"),
    ("permutation: 0", ".permutation: needs at least 1 item"),
    ("permutation: true", ".permutation: give the number of items, or a list of their labels"),
    ("permutation: [a, b, a]", ".permutation[2]: 'a' is listed twice"),
    ("permutation: 3, count: 4", ".count: is how many of the 3 items to take"),
    ("permutation: 3, min: 1", ": give exactly one of"),
    ("type: bool, when: x", ".when: conditions go in a circle ('x' needs 'x'); drop one"),
    ("type: bool, when: f > 1", ".when: 'f' comes from a worker"),
    ("type: bool, when: kind == c", ".when: 'kind' has no label 'c'"),
    ("type: bool, when: kind < b", ".when: the labels of 'kind' have no order"),
    (f"type: bool, unit: {'m' * 41}", ".unit: a unit is one line of at most 40 bytes"),
]


def test_each_fault_is_given_its_line_and_its_cure(api):
    for keys, message in FAULTS:
        text = problem_with("{name: kind, choices: [a, b]}", f"{{name: x, {keys}}}")
        assert refusal_of(api, text).startswith("line 3: variables[1]" + message)
    text = problem_with(
        "{name: x, type: bool}", objective="{name: f, formula: x}", search="{noisy: true}"
    )
    assert "line 5: search.noisy: every output has a formula" in refusal_of(api, text)


@pytest.mark.parametrize(
    ("algorithm", "keys", "cure"),
    [
        ("exhaustive", "type: real, min: 0, max: 1", "give it a step, or use adaptive"),
        ("pca-mc", "type: real, min: 0, max: 1", "give it a step, or use adaptive"),
        ("pca-lhs", "permutation: 3", "is in a permutation; use adaptive"),
        ("pcas-lhs", "type: bool, when: on", "has a condition; use adaptive"),
    ],
)
def test_an_algorithm_says_what_it_cannot_search(api, algorithm, keys, cure):
    variables = ["{name: on, type: bool}", f"{{name: x, {keys}}}"]
    message = refusal_of(api, problem_with(*variables, search=f"{{algorithm: {algorithm}}}"))
    assert message.startswith(f"line 6: search.algorithm: {algorithm} cannot search 'x")
    assert message.endswith(cure)
