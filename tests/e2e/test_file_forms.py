"""Files and answers in the forms that people and their tools leave them in."""

import pytest

from tests.e2e.support import GRID
from tests.e2e.test_workbooks import save

POOLING = {
    "variables": [
        {"name": "layers", "min": 1, "max": 2000},
        {"name": "rate", "type": "real", "min": 0, "max": 10},
    ],
    "objectives": [{"name": "score", "goal": "maximize"}, {"name": "cost"}],
}
RUNS = "run,layers,rate,score,cost\na,1,0.5,10,1\nb,2,1,20,3\nc,6,3,60,8\n"
TOTAL = "Total,9,4.5,90,12\n"
AVERAGE = "Average,3,1.5,30,4\n"
LEFT_OUT = "left out, as a total"


def layers_in_history(cli, server, job):
    return [row["layers"] for row in cli.rows("history", job, "--server", server.address)]


def test_a_warm_start_leaves_out_totals_and_says_so(cli, server):
    flags = ["--server", server.address, "--warm-start", cli.file(RUNS + TOTAL + AVERAGE, "a.csv")]

    run = cli("submit", cli.file(POOLING), *flags)

    assert f"rows 5, 6: {LEFT_OUT}" in run.stderr
    assert layers_in_history(cli, server, run.stdout.strip()) == ["1", "2", "6"]


def test_a_plate_leaves_out_totals_and_says_so(cli, server):
    job = cli.submit(server, POOLING)
    plate = [cli.file(RUNS + AVERAGE, "plate.csv"), "--server", server.address]

    queued = cli("queue", job, *plate)
    told = cli("tell", job, *plate)

    assert len(queued.stdout.split()) == 3
    assert f"row 5: {LEFT_OUT}" in queued.stderr
    assert f"row 5: {LEFT_OUT}" in told.stderr
    assert layers_in_history(cli, server, job) == ["1", "2", "6"]


def test_a_label_of_the_problem_is_never_taken_for_an_average(cli, server):
    run = {"name": "run", "choices": ["a", "b", "c", "average"]}
    problem = POOLING | {"variables": [run, *POOLING["variables"]]}

    job = cli.submit(server, problem, "--warm-start", cli.file(RUNS + AVERAGE, "a.csv"))

    assert layers_in_history(cli, server, job) == ["1", "2", "6", "3"]


@pytest.mark.parametrize("command", ["pick", "report", "explain", "indicators"])
def test_a_total_never_joins_a_front(cli, command):
    table = cli.file(RUNS + TOTAL, "a.csv")

    run = cli(command, table, "--maximize", "score", "--minimize", "cost", status=2)

    assert "row 5 is a total" in run.stderr


def test_a_dominated_total_is_refused_only_where_every_row_counts(cli):
    table = [cli.file(RUNS + TOTAL, "a.csv"), "--minimize", "score", "--minimize", "cost"]

    assert [row["run"] for row in cli.rows("pick", *table)] == ["a"]
    assert "row 5 is a total" in cli("explain", *table, status=2).stderr


def test_an_infeasible_total_does_not_stop_a_pick(cli):
    problem = cli.file(POOLING | {"constraints": [{"name": "heat", "max": 5}]})
    table = "run,score,cost,heat\na,10,1,4\nb,20,3,3\nTotal,30,4,7\n"

    rows = cli.rows("pick", cli.file(table, "a.csv"), "--problem", problem, "--where", "cost>0")

    assert [row["run"] for row in rows] == ["b", "a"]


def test_only_typed_numbers_tell_a_workbooks_decimal_mark(cli, server):
    header = ["layers", "rate", "score", "cost"]
    german = save(cli, "german.xlsx", Runs=[header, ["1.500", "0,25", 1.5, 2.5]])
    unclear = save(cli, "unclear.xlsx", Runs=[header, [1, 1, 1.5, 1], [2, 1, "1,500", 1]])

    job = cli.submit(server, POOLING, "--warm-start", german)
    refused = cli("pick", unclear, "--problem", cli.file(POOLING), status=2)

    assert layers_in_history(cli, server, job) == ["1500"]
    assert "'1,500' could be 1500 or 1.500" in refused.stderr


@pytest.mark.parametrize("before", ["", '{"f": 9, "g": 9}\r\nmeshing\r\n'])
def test_a_commands_answer_may_be_spread_over_lines(cli, before):
    answer = '{\r\n  "f": 0.5,\r\n  "mesh": {\r\n    "f": 7\r\n  },\r\n  "g": 2\r\n}\r\n'
    command = f"cat {cli.file(before + answer, 'answer.json')}"

    (row,) = cli.rows("solve", cli.file(GRID), "--exec", command, "--max-evaluations", 1)

    assert (row["f"], row["g"]) == ("0.5", "2")


def test_a_type_has_any_letter_case(cli):
    variables = "variables: [{name: x, type: Real, min: 0, max: 1}, {name: b, type: BOOL}]\n"

    run = cli("validate", cli.file(variables + "objectives: [{name: f}]"))

    assert "2 variables (infinitely many cells)" in run.stdout


def test_a_comment_of_another_language_is_named(cli):
    run = cli("validate", cli.file('// draft\n{\n  "name": "a",\n  "variables": []\n}'), status=2)

    assert "a comment starts with #" in run.stderr
