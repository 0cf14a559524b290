import json

import grpc
import pytest
from physarum.v1 import job_pb2

from tests.e2e.support import GRID, GRID_ANSWER, grid_result, non_dominated
from tests.harness import read_csv

BRACKET = {
    "variables": [
        {"name": "ribs", "min": 2, "max": 12},
        {"name": "width", "min": 0.1, "max": 2.0, "step": 0.1},
        {"name": "alloy", "choices": ["steel", "laiton doré", "=1+1"]},
        {"name": "coated", "type": "bool"},
    ],
    "objectives": [{"name": "cost"}, {"name": "life", "goal": "maximize"}],
    "constraints": [{"name": "stress", "max": 250}],
}
HEADER = "ribs,width,alloy,coated,cost,life,stress"
LOGGED = "open('seen', 'a').write(json.dumps(x) + '\\n')\n"
POOR_ANSWER = "return {'cost': 900, 'life': 1, 'stress': 0}"


def seen(cli):
    return [json.loads(line) for line in (cli.directory / "seen").read_text().splitlines()]


def from_file(content, **fields):
    return {"sources": [{"file": content.encode()}], **fields}


def imported(api, content, problem=BRACKET, **fields):
    """The history of a job that starts from the file, and the notes on it."""
    warm_start = from_file(content, **fields)
    created = api.CreateJob(problem_text=json.dumps(problem), warm_start=warm_start)
    return api.history(created.job.id), "\n".join(created.notes)


def test_case_25_earlier_results_are_free_enter_the_front_and_are_not_evaluated_again(cli):
    small = {**GRID, "variables": [{"name": name, "min": 0, "max": 3} for name in "ab"]}
    earlier = [(a, b, a + b, 3 * a - (b - 7) ** 2) for a in range(4) for b in range(2)]
    cli.file("a,b,f,g\n" + "".join(f"{a},{b},{f},{g}\n" for a, b, f, g in earlier), "earlier.csv")

    flags = ["--warm-start", "earlier.csv", "--max-evaluations", 8, "--json"]
    run = cli("solve", cli.file(small), *cli.evaluator(LOGGED + GRID_ANSWER), *flags)

    result = json.loads(run.stdout)
    cells = sorted((x["a"], x["b"]) for x in seen(cli))
    assert cells == [(a, b) for a in range(4) for b in (2, 3)]
    assert (result["evaluations"], result["imported"], result["exact"]) == (8, 8, True)
    everything = [(a + b, (b - 7) ** 2 - 3 * a) for a in range(4) for b in range(4)]
    assert {(row["f"], -row["g"]) for row in result["solutions"]} == non_dominated(everything)


def test_a_spreadsheet_s_rows_without_outputs_are_evaluated_first(cli):
    sheet = (
        "Bracket trials, March;;;;;;;\r\n\r\n"
        "Note; Life ;COST;Stress;Alloy;Width;Ribs;Coated\r\n"
        "first;1.200,5;10,25;100;laiton doré;0,3;4;TRUE\r\n"
        "to do;;;;'=1+1;2;12;no\r\n"
        ";;;;;;;\r\n"
        "cracked;5000;1;251;steel;0,1;2;FALSE\r\n"
        "half done;7;;;steel;1,5;7;1\r\n"
    )
    (cli.directory / "trials.csv").write_bytes(sheet.encode("cp1252"))

    flags = ["--warm-start", "trials.csv", "--max-evaluations", 3, "--history", "all.csv"]
    run = cli("solve", cli.file(BRACKET), *cli.evaluator(POOR_ANSWER), *flags)

    assert (cli.directory / "all.csv").read_text().splitlines()[1:5] == [
        "4,0.3,laiton doré,true,10.25,1200.5,100,ok",
        "2,0.1,steel,false,1,5000,251,infeasible",
        "12,2,'=1+1,false,900,1,0,ok",
        "7,1.5,steel,true,900,1,0,ok",
    ]
    assert len(cli.saved_rows("all.csv")) == 5
    assert [row["cost"] for row in read_csv(run.stdout)] == ["10.25"]
    assert "rows 5, 8: outputs are missing" in run.stderr and "not used: Note" in run.stderr


def test_rows_that_do_not_fit_are_reported_and_never_moved(cli):
    rows = ["4,0.35,steel,true,1,1,1", "4.5,1,steel,true,1,1,1", "4,1,Stel,true,1,1,1"]
    cli.file("\n".join([HEADER, *rows, "4,0.30000000000000004,steel,true,2,2,2"]), "old.csv")
    command = ["validate", cli.file(BRACKET), "--warm-start", "old.csv"]

    refused = cli(*command, status=2).stderr
    skipped = cli(*command, "--skip-bad-rows").stdout

    for text in refused, skipped:
        assert "warm start old.csv" in text and "3 of 4 rows" in text
        assert "row 2, column 'width': '0.35' is not on the grid" in text
        assert "row 3, column 'ribs': '4.5' is not on the grid; the nearest value is 4" in text
        assert "row 4, column 'alloy': 'Stel' is not one of" in text
    assert "warm start: 1 result\n" in skipped


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("ribs,width,alloy\n", "there is no column 'coated'"),
        ("ribs,width,alloy,coated,cost,lifes,stress\n", "did you mean 'lifes'"),
        (f"{HEADER}\n4,1,steel,maybe,1,1,1\n", "'maybe' is neither true nor false"),
        (f"{HEADER}\n4,,steel,true,1,1,1\n", "row 2, column 'width': it has no value"),
        (f"{HEADER}\n4,1,steel,true,$12,1,1\n", "column 'cost': '$12' is not a number"),
        (f"{HEADER},status\n4,1,steel,true,0,0,0,crashed\n", "'crashed' is not ok"),
        (f"{HEADER}\n4,1,\x1b[2J,true,1,1,1\n", r"'\x1b[2J' is not one of"),
    ],
)
def test_a_table_that_cannot_be_used_starts_no_job(api, content, cause):
    with pytest.raises(grpc.RpcError) as refusal:
        imported(api, content)

    assert refusal.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    assert cause in refusal.value.details()
    assert not api.ListJobs().jobs


@pytest.mark.parametrize("name", ["all.csv", "all.json"])
def test_our_own_history_comes_back_whole(cli, name):
    labels = ["=1+1", "'=x", "a,b", 'say "so"', " edge ", "", "NA", "1e3", "1,5", "\x1b[2J", "a\nb"]
    big = {"name": "n", "min": 2**60, "max": 2**60 + 2}
    problem = {**GRID, "variables": [{"name": "label", "choices": labels}, big]}
    answer = (
        "if x['label'] == 'NA': return {'error': 'no'}\n"
        "if x['label'] == '': return {'infeasible': True}\n"
        "return {'f': x['n'] % 4 + 1.125, 'g': len(x['label']) / 7}"
    )
    command = ["solve", cli.file(problem), "--algorithm", "exhaustive"]
    first = cli(*command, *cli.evaluator(answer), "--history", name, "--out", "front.csv")
    cli(*command, *cli.evaluator(answer), "--history", "first.csv")

    flags = ["--warm-start", name, "--history", "second.csv", "--out", "front2.csv"]
    second = cli(*command, "--exec", "exit 1", *flags)

    assert cli.saved_rows("second.csv") == cli.saved_rows("first.csv")
    assert cli.saved_rows("front2.csv") == cli.saved_rows("front.csv")
    assert "from 33 evaluations" in first.stderr and "from 0 evaluations" in second.stderr
    assert "some evaluations failed" in second.stderr


def test_an_optuna_export_loads(api):
    export = (
        ",number,values_0,values_1,datetime_start,duration,params_alloy,params_coated,params_ribs,"
        "params_width,user_attrs_stress,system_attrs_NSGAIISampler:generation,state\n"
        "0,0,3.5,40.0,2026-01-05 10:00:00.1,0 days 00:00:01,steel,True,4.0,0.7000000000000001,9.0,0,COMPLETE\n"  # noqa: E501
        "1,1,,,2026-01-05 10:00:01.1,0 days 00:00:01,steel,False,5.0,0.2,,0,FAIL\n"
        "2,2,0.0,99.0,2026-01-05 10:00:02.1,0 days 00:00:01,steel,,,,,0,PRUNED\n"
    )

    (row,), notes = imported(api, export)

    assert (list(row.objectives), list(row.constraints)) == ([3.5, 40], [9])
    assert row.imported and row.variables[1].real == 0.7
    assert "values_0 as cost, values_1 as life" in notes and "not used" not in notes
    assert "row 3: outputs are missing" in notes and "row 4: left out" in notes


def test_a_label_may_have_its_accents_apart_or_be_optuna_s_none(api):
    problem = {
        "variables": [{"name": "k", "choices": ["doré", "None"]}],
        "objectives": [{"name": "f"}],
    }

    history, _ = imported(
        api, "value,params_k,state\n1,dore\u0301,COMPLETE\n2,,COMPLETE\n", problem
    )

    assert [row.variables[0].label for row in history] == ["doré", "None"]


def test_earlier_results_steer_the_search(cli):
    def distance_from_the_front(*flags):
        cli(*solve, "--seed", 2, "--max-evaluations", 40, "--history", "new.csv", *flags)
        rows = cli.saved_rows("new.csv")[-40:]
        return sum(float(row[f"x{i}"]) for row in rows for i in range(2, 11))

    solve = ["solve", "--benchmark", "zdt1", "--variables", 10]
    cli(*solve, "--max-evaluations", 600, "--history", "old.csv")

    assert distance_from_the_front("--warm-start", "old.csv") < distance_from_the_front() / 2


def test_formulas_outrank_the_file_and_a_repeated_cell_counts_once(api):
    problem = {**GRID, "objectives": [{"name": "f", "formula": "a + b"}, {"name": "g"}]}

    history, notes = imported(api, "a,b,f,g\n1,2,99,5\n3,3,6,inf\n1,2,3,6\n3,3,6,7\n", problem)

    assert [list(row.objectives) for row in history] == [[3, 5], [6, 7]]
    assert "row 2: 'f' differs from its formula" in notes and "rows 4, 5: the cell" in notes


def test_a_formula_job_computes_an_objective_that_the_table_lacks(api):
    objectives = [{"name": "f", "formula": "a + b"}, {"name": "g", "formula": "a * b"}]

    history, _ = imported(api, "a,b,f\n2,5,7\n", {**GRID, "objectives": objectives})

    assert history[0].imported and list(history[0].objectives) == [7, 10]


def test_an_earlier_job_is_judged_by_the_new_problem(cli, server):
    def problem(limit, step):
        return {
            "variables": [{"name": "x", "min": 0, "max": 8, "step": step}],
            "objectives": [{"name": "f", "formula": "x"}, {"name": "g", "formula": "-x"}],
            "constraints": [{"name": "c", "max": limit}],
        }

    worker = [*cli.evaluator(LOGGED + "return {'c': x['x']}"), "--server", server.address]
    coarse = cli.submit(server, problem(limit=3, step=2))
    cli("work", coarse, *worker)

    front = cli.rows("solve", cli.file(problem(limit=6, step=1)), "--warm-start", coarse, *worker)

    assert [row["x"] for row in front] == list("0123456")
    assert sorted(x["x"] for x in seen(cli)) == list(range(9))
    missing = cli("solve", "problem.yaml", "--warm-start", "j0123456789a", *worker, status=2)
    assert "warm start j0123456789a: there is no job" in missing.stderr


def test_a_verdict_in_a_file_is_never_overturned(api):
    rows = ["2,1,steel,no,1,1,100,ok", "4,1,steel,no,1,1,200,infeasible"]

    history, notes = imported(api, "\n".join([HEADER + ",status", *rows]))

    assert [row.status == job_pb2.EVALUATION_STATUS_OK for row in history] == [True, False]
    assert "row 3: every constraint holds, but they stay infeasible" in notes


@pytest.mark.parametrize("algorithm", [None, "pca-lhs"], ids=["default", "pca"])
def test_restarts_and_resuming_change_nothing(api, server, algorithm):
    results = "".join(f"{a},5,{a + 5},{3 * a - 4}\n" for a in range(20))
    content = "a,b,f,g\n" + results + "".join(f"{a},30,,\n" for a in range(12))

    def start(budget):
        search = {"max_evaluations": budget, "algorithm": algorithm, "parallelism": 4}
        request = {"problem_text": json.dumps(GRID), "warm_start": from_file(content)}
        return api.CreateJob(**request, search=search).job.id

    calm, disturbed = start(40), start(9)
    api.finish(calm)
    held = api.lease(disturbed, 4)
    api.report(disturbed, *map(grid_result, held[1:]))
    server.kill()
    server.start()
    api.report(disturbed, grid_result(held[0]))
    api.finish(disturbed)
    server.kill()
    server.start()
    api.ResumeJob(job_id=disturbed, max_evaluations=40)
    api.finish(disturbed)

    history = api.history(disturbed)
    assert history == api.history(calm)
    assert [row.imported for row in history] == [True] * 20 + [False] * 40
    assert [row.number for row in history] == list(range(1, 61))
    assert [row.variables[1].integer for row in history[20:32]] == [30] * 12
    assert "search has changed" not in server.log.read_text()


def test_a_warm_start_may_be_larger_than_a_default_message(api):
    wide = {**GRID, "variables": [{"name": name, "min": 0, "max": 999} for name in "ab"]}
    rows = (f"{i % 1000},{i // 1000},{i},{-i},{'x' * 80}\n" for i in range(50_000))

    history, _ = imported(api, "a,b,f,g,note\n" + "".join(rows), wide)

    assert [row.objectives[0] for row in history] == list(range(50_000))


def test_an_output_cannot_overwrite_the_warm_start(cli):
    cli.file(HEADER, "old.csv")
    flags = ["--warm-start", "old.csv", "--history", "old.csv", "--exec", "true"]

    assert "would be overwritten" in cli("solve", cli.file(BRACKET), *flags, status=2).stderr


def test_rows_beyond_a_narrower_range_are_counted_and_a_new_variable_is_assumed(cli):
    rows = ["4,1,1,1,1", "13,1,2,2,2", "4,2.5,3,3,3", "1,0.35,4,4,4"]
    cli.file("\n".join(["ribs,width,cost,life,stress", *rows]), "old.csv")
    command = ["solve", cli.file(BRACKET), "--warm-start", "old.csv", "--max-evaluations", 1]
    command += cli.evaluator(POOR_ANSWER)

    run = cli(*command, "--assume", "alloy==1+1", "--assume", "coated=yes")

    assert run.stdout.splitlines()[1:] == ["4,1,'=1+1,true,1,1,1"]
    assert "left out 3 of 4 rows, which lie outside the problem" in run.stderr
    assert "row 3, column 'ribs': '13' is not on the grid; the nearest value is 12" in run.stderr
    for flags, cause in [
        ([], "no column 'alloy' among ribs, width, cost, life, stress; say what value it had"),
        (["--assume", "aloy=steel"], "did you mean 'alloy'"),
        (["--assume", "alloy=tin"], "alloy: 'tin' is not one of"),
        (["--assume", "alloy"], "is not NAME=VALUE"),
    ]:
        assert cause in cli(*command, *flags, status=2).stderr


def test_a_label_is_found_however_it_is_spelt_unless_two_could_be_meant(api):
    labels = ["cast iron", "007", "Pa", "PA", "1.1", "1.10"]
    problem = {"variables": [{"name": "k", "choices": labels}], "objectives": [{"name": "f"}]}
    content = "k,f\nCAST IRON,1\n7.0,2\nPA,3\n1.10,4\npa,5\n1.100,6\n"

    history, notes = imported(api, content, problem, skip_bad_rows=True)

    assert [row.variables[0].label for row in history] == ["cast iron", "007", "PA", "1.10"]
    assert "skipped 2 of 6 rows" in notes


def test_a_row_of_units_is_no_result_and_another_unit_is_noted(api):
    problem = {
        "variables": [{"name": "width", "min": 1, "max": 9, "unit": "mm"}],
        "objectives": [{"name": "f", "unit": "kg"}],
    }

    (row,), notes = imported(api, "width,f\n[cm],kg\n2,5\n", problem)

    assert (row.variables[0].integer, row.objectives[0]) == (2, 5)
    assert "'width' is in 'cm', but the problem has 'mm'" in notes and "kg" not in notes


def test_only_an_active_variable_needs_a_value(api):
    problem = {
        "variables": [
            {"name": "gamma", "min": 1, "max": 9, "when": "svm"},
            {"name": "svm", "type": "bool"},
        ],
        "objectives": [{"name": "f"}],
    }
    content = "svm,gamma,f\nno,unused,1\nyes,3,2\nyes,NA,3\n"

    history, notes = imported(api, content, problem, skip_bad_rows=True)
    assumed, _ = imported(api, content, problem, assumed_variables={"gamma": {"integer": 5}})

    assert [row.variables[0].WhichOneof("kind") for row in history] == [None, "integer"]
    assert "row 4, column 'gamma': it has no value, and needs one when svm" in notes
    assert [row.variables[0].integer for row in assumed] == [0, 3, 5]


def test_our_own_details_need_no_note_and_a_withdrawn_result_stays_out(cli, server):
    there = ["--server", server.address]
    job = cli.submit(server, GRID, "--max-evaluations", 5)
    cli("work", job, *there, *cli.evaluator(GRID_ANSWER))
    cli("withdraw", job, 2, *there)
    cli("history", job, *there, "--details", "--out", "all.csv")

    findings = cli("validate", "problem.yaml", "--warm-start", "all.csv").stdout

    assert findings.splitlines()[-2:] == [
        "warm start: 4 results",
        "note: warm start all.csv: row 3: left out, since the result was withdrawn",
    ]
