import os

import pytest

from tests.e2e.support import GRID, GRID_ANSWER

PROBLEM = {
    "variables": [
        {"name": "kind", "choices": ["plain", "tuned"]},
        {"name": "r", "series": "E12", "min": 100, "max": 10000},
        {"name": "c", "min": 1, "max": 9, "when": 'kind == "tuned"'},
    ],
    "objectives": [{"name": "gain", "unit": "dB"}, {"name": "cost", "formula": "2 * r"}],
    "constraints": [{"name": "heat", "max": 5000}],
}
DECK = "* title\ngain = {{r}}\n\nheat: {{r}} {{kind}} {{c|none}}\n"


def attempt(cli, *words, command="cat deck", status=0):
    deck = ["--template", cli.file(DECK, "deck.in"), "--read", "gain", "--read", "heat"]
    return cli("try", cli.file(PROBLEM), *deck, "--exec", command, *words, status=status)


def test_it_shows_every_step(cli):
    run = attempt(cli, "r=4700", "kind=tuned", "c=3", command="cat deck; echo careful >&2")
    (folder,) = (cli.directory / "physarum-runs").iterdir()
    assert run.stdout.splitlines() == [
        "design",
        "  kind=tuned r=4700 c=3",
        "deck, as filled",
        "     2  gain = 4700",
        "     4  heat: 4700 tuned 3",
        "folder",
        f"  {folder}",
        "standard output",
        "  * title",
        "  gain = 4700",
        "  heat: 4700 tuned 3",
        "standard error",
        "  careful",
        "read",
        "  gain = 4700, from 'gain = 4700' in standard output",
        "  heat = 4700, from 'heat: 4700' in standard output",
        "result: ok",
        "  gain = 4700 dB",
        "  cost = 9400",
        "  heat = 4700",
    ]


@pytest.mark.parametrize(("kind", "is_active"), [("plain", False), ("tuned", True)])
def test_it_completes_a_design_as_its_conditions_need(cli, kind, is_active):
    design = attempt(cli, f"kind={kind}").stdout.splitlines()[1]
    assert f"kind={kind} r=" in design and (" c=" in design) == is_active


def test_it_says_which_constraint_is_broken(cli):
    shown = attempt(cli, "r=8200").stdout
    assert "result: infeasible" in shown and "heat = 8200, which breaks its constraint" in shown


@pytest.mark.parametrize(
    ("command", "status", "cause"),
    [
        ("grep gain deck", 1, "cannot read 'heat'"),
        ("ngspic deck", 2, "exit status 127"),
        ("sleep 600", 1, "timed out"),
    ],
)
def test_a_failure_is_shown_and_not_repeated(cli, command, status, cause):
    limit = ["--timeout", 0.05] if "sleep" in command else []
    assert cause in attempt(cli, *limit, command=command, status=status).stderr
    assert len(os.listdir(cli.directory / "physarum-runs")) == 1


@pytest.mark.parametrize(
    ("command", "advice"),
    [
        ("cat deck > out.log", "the run wrote out.log; --read NAME@FILE"),
        ("cat deck; cat $(echo problem).yaml", "which lacks problem.yaml"),
        ("echo gain={{r}}", "values never enter --exec"),
    ],
)
def test_a_common_mistake_gets_advice(cli, command, advice):
    assert advice in attempt(cli, command=command, status=1).stderr


def test_a_deck_with_no_rules_is_told_of_them(cli):
    deck = ["--template", cli.file(DECK, "deck.in"), "--exec", "cat deck"]
    assert "give --read NAME" in cli("try", cli.file(PROBLEM), *deck, status=1).stderr


@pytest.mark.parametrize(("word", "cause"), [("r=4800", "4800"), ("q=1", "'q'"), ("r", "NAME=")])
def test_a_bad_value_runs_nothing(cli, word, cause):
    assert cause in attempt(cli, word, status=2).stderr
    assert not (cli.directory / "physarum-runs").exists()


@pytest.mark.parametrize("mode", [[], ["--persistent"]])
def test_it_takes_the_flags_of_solve_and_leaves_no_job_or_file(cli, server, api, mode):
    command = [*cli.evaluator(GRID_ANSWER)[:2], *mode]
    flags = ["--server", server.address, "--jobs", 4, "--max-evaluations", 9, "--out", "front.csv"]
    run = cli("try", cli.file(GRID), *command, *flags, "a=1", "b=7")
    assert 'standard input\n  {"a": 1, "b": 7}\n' in run.stdout
    assert run.stdout.endswith("result: ok\n  f = 8\n  g = 3\n")
    assert list(api.ListJobs().jobs) == []
    assert not (cli.directory / "front.csv").exists()


def test_an_answer_that_lacks_an_output_fails(cli):
    run = cli("try", cli.file(GRID), "--exec", """echo '{"f": 1, "gg": 2}'""", status=1)
    assert run.stderr == "the attempt failed: the output 'g' is missing (the answer has gg)\n"
