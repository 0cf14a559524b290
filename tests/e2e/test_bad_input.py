"""Bad input is refused with its field, line and cause, and harms nothing."""

import json

import grpc
import pytest

from tests.e2e.support import GRID, Api

GOOD = """\
name: good
variables:
  - {name: x, min: 0, max: 9}
  - {name: c, choices: [a, b]}
data:
  w: [1, 2]
let:
  y: x + 1
objectives:
  - name: f
    goal: minimize
    formula: y * w[1]
constraints:
  - {name: g, formula: x, max: 5}
search: {seed: 1}
"""

ALIAS_BOMB = "w0: &w0 [1, 1, 1, 1, 1, 1, 1, 1]" + "".join(
    f"\n  w{i + 1}: &w{i + 1} [{', '.join([f'*w{i}'] * 8)}]" for i in range(12)
)

FAULTS = [
    (
        "variables:",
        "varibles:",
        "line 2: varibles: unknown key 'varibles'; did you mean 'variables'",
    ),
    ("max: 9", "maks: 9", "line 3: variables[0].maks: unknown key 'maks'; did you mean 'max'"),
    ("max: 9", "max: -1", "line 3: variables[0].min: the range is empty"),
    ("max: 9", "max: 9, step: 0", "line 3: variables[0].step: must be above 0"),
    ("max: 9", "max: 9.5", "line 3: variables[0]: a range of decimals needs a step"),
    ("max: 9", "max: 9, step: 0,5", "write 0.5 rather than 0,5"),
    ("max: 9", "max: nine", "line 3: variables[0].max: expected a finite number, found 'nine'"),
    (
        "max: 9",
        "max: 99999999999999999999",
        "variables[0].max: '99999999999999999999' does not fit",
    ),
    ("max: 9", "max: 9, max: 8", "line 3: duplicate key 'max'"),
    (
        "max: 9",
        "max: 9, count: 10001",
        "line 3: variables[0]: a problem has at most 10000 variables",
    ),
    ("max: 9", "max: 9, values: [1]", "line 3: variables[0]: give exactly one of"),
    ("name: c,", "name: x,", "line 4: variables[1]: duplicate name 'x'"),
    ("name: c,", "name: status,", "duplicate name 'status'"),
    ("[a, b]", "[]", "line 4: variables[1].choices: the list is empty"),
    ("[a, b]", "[a, a]", "line 4: variables[1].choices[1]: 'a' is listed twice"),
    ("[1, 2]", "[1, .nan]", "line 6: data.w[1]: expected a finite number"),
    ("[1, 2]", "[[1], [2, 3]]", "line 6: data.w[1]: every entry must have the same length"),
    ("[1, 2]", "[" * 5000 + "]" * 5000, "line 6: nested more than 32 deep"),
    ("[1, 2]", "&w [*w]", "line 6: an alias is inside its own anchor"),
    ("w: [1, 2]", ALIAS_BOMB, "aliases expand"),
    ("x + 1", "z + 1", "line 8: let.y: unknown name 'z'"),
    ("x + 1", "y + 1", "line 8: let.y: is defined in terms of itself"),
    ("  y:", "\ty:", "line 8"),
    (
        "minimize",
        "minimum",
        "line 11: objectives[0].goal: 'minimum' is not one of minimize, maximize",
    ),
    ("y * w[1]", "y * (w[1]", "line 12: objectives[0].formula: a '(' is never closed"),
    ("y * w[1]", "", "line 12: objectives[0].formula: expected text, found nothing"),
    (", max: 5", "", "line 14: constraints[0]: a constraint needs min, max or equals"),
    ("seed: 1", "algorithm: pca", "line 15: search.algorithm: unknown algorithm 'pca'"),
    ("seed: 1", "seed: -1", "line 15: search.seed: expected a whole number from 0 up"),
    ("seed: 1", "max_evaluations: 0", "line 15: search.max_evaluations: must be from 1"),
    ("seed: 1", "pca: {colonies: 0}", "line 15: search.pca.colonies: must be from 1"),
    ("search: {seed: 1}", "max_evaluations: 9", "max_evaluations: this key belongs under search"),
    ("seed: 1", "colonies: 9", "line 15: search.colonies: this key belongs under search.pca"),
    ("seed: 1", "max_evals: 9", "did you mean 'max_evaluations'"),
    ("[1, 2]", "[" * 1_200_001, "at most 1.2 million values"),
    ("search:", "---\nsearch:", "a file holds one problem"),
    ("name: good", "name: good\n#" + " " * (4 << 20), "at most 4 MiB"),
    (GOOD, "# nothing", "the problem is empty"),
    (GOOD, "- 1", "expected keys with values"),
]


def test_each_fault_is_named_and_the_server_goes_on(api):
    bystander = api.create(GRID, max_evaluations=5)
    for good, bad, message in FAULTS:
        with pytest.raises(grpc.RpcError) as refusal:
            api.CreateJob(problem_text=GOOD.replace(good, bad))
        assert refusal.value.code() == grpc.StatusCode.INVALID_ARGUMENT
        assert message in refusal.value.details()
    api.finish(bystander)
    assert [job.id for job in api.ListJobs().jobs] == [bystander]


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")]
)
def test_a_file_reads_the_same_however_it_was_saved(cli, encoding, newline):
    text = GOOD.replace("[a, b]", "[crème, 5€]")
    (cli.directory / "saved.yaml").write_bytes(text.replace("\n", newline).encode(encoding))
    assert cli.rows("solve", "saved.yaml") == cli.rows("solve", cli.file(text))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "absent.yaml"], "cannot read absent.yaml"),
        (["solve", "bad.yaml"], "bad.yaml: line 3: variables[0].min"),
        (["solve", "good.yaml", "--seed", "-1"], "from 0 to 18446744073709551615"),
        (["solve", "good.yaml", "--max-evaluations", "0"], "physarum: search.max_evaluations"),
        (["solve", "good.yaml", "--out", "absent/front.csv"], "cannot write absent/front.csv"),
        (["solve", "good.yaml", "--out", "good.yaml"], "would be overwritten"),
        (["solve", "good.yaml", "--persistent"], "--exec"),
        (["solve", "box.json"], "no formula for f, g: give --exec"),
        (["front", "some-job"], "--server"),
        (["slove", "good.yaml"], "unknown command 'slove'; did you mean 'solve'?"),
        (["solve", "good.yaml", "--max-evals=5"], "did you mean '--max-evaluations'?"),
        (["work", "some-job", "--exce", "true"], "no flag '--exce'; did you mean '--exec'?"),
        (["--seed", "1", "solve", "good.yaml"], "the command comes first"),
        (["solve", "good.yaml", "--out", "front.xlsx"], "name it .csv"),
        (["solve", "good.yaml", "--history", "all.html"], "name it .csv"),
        (["solve", "good.yaml", "--report", "box.json"], "name it .html"),
        (["report", "some-job", "--data-dir", ".", "--out", "box.json"], "name it .html"),
        (["solve", "good.yaml", "--exec", "sim <box.json", "--out", "./box.json"], "overwritten"),
    ],
)
def test_the_command_exits_with_2(cli, arguments, message):
    cli.file(GOOD, "good.yaml")
    cli.file(GOOD.replace("max: 9", "max: -9"), "bad.yaml")
    cli.file(GRID, "box.json")
    run = cli(*arguments, status=2)
    assert message in run.stderr
    assert run.stdout == ""


def test_an_output_cannot_overwrite_standard_input(cli):
    with (cli.directory / cli.file(GOOD, "good.json")).open() as problem:
        run = cli("solve", "-", "--out", "good.json", stdin=problem, status=2)
    assert "would be overwritten" in run.stderr


def test_validate_gives_json_and_names_a_subscript_that_can_be_out_of_range(cli):
    problem = cli.file(GOOD.replace("w[1]", "w[x]"))

    findings = json.loads(cli("validate", problem, "--seed", 7, "--json").stdout)

    (note,) = findings.pop("notes")
    assert "'w' has the subscript 0, which is not a whole number from 1 to 2" in note
    assert findings == {
        "name": "good",
        "cells": "20",
        "variables": ["x", "c"],
        "objectives": [{"name": "f", "goal": "minimize"}],
        "constraints": ["g"],
        "worker_outputs": [],
        "algorithm": "adaptive",
        "seed": 7,
        "parallelism": 8,
        "max_evaluations": 10_000,
        "imported": 0,
    }
    guarded = cli.file(GOOD.replace("w[1]", "if(x == 1, w[x], 0)"))
    assert "note" not in cli("validate", guarded).stdout


def test_server_wide_caps_refuse_by_name(start_server):
    api = Api(start_server("--max-running-jobs", 1, "--max-streams", 1))
    job = api.create(GRID)
    with pytest.raises(grpc.RpcError, match="--max-running-jobs"):
        api.create(GRID)
    first = api.WatchJob(job_id=job)
    next(first)
    with pytest.raises(grpc.RpcError, match="--max-streams"):
        next(api.WatchJob(job_id=job))
    api.CancelJob(job_id=job)
    assert api.create(GRID) != job


def test_a_window_too_large_for_memory_is_refused(api):
    wide = {**GRID, "variables": [{"name": "x", "min": 0, "max": 9, "count": 10_000}]}
    with pytest.raises(grpc.RpcError, match=r"search.parallelism: .* at most 999"):
        api.create(wide, parallelism=100_000)


def test_a_time_limit_holds_while_costly_constraints_admit_nothing(api):
    problem = {
        "variables": [{"name": "x", "min": 0, "max": 99, "count": 1000}],
        "objectives": [{"name": "f"}],
        "constraints": [{"name": "c", "formula": "sum(x - mean(x))", "min": 5}],
    }
    *_, last = api.WatchJob(job_id=api.create(problem, max_seconds=0.01))
    assert last.job.detail == "time limit reached"


def test_a_job_that_outgrows_its_memory_ends_with_its_front(cli, start_server):
    server = start_server("--max-job-megabytes", 1)
    problem = GOOD.replace("max: 9", "max: 1e12").replace("max: 5", "min: 0")
    run = cli("solve", cli.file(problem), "--server", server.address, "--algorithm", "exhaustive")
    assert "limit on memory" in run.stderr
    assert run.stdout.splitlines()[1].startswith("0,")
