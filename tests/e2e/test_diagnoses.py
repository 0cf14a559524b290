"""What `explain` and `try` say of runs that go wrong, and of effects that are slight."""

import json
import re

from tests.e2e.support import GRID
from tests.e2e.test_explain import table_of

SCRIPT = """
case {{x}} in
  1 | 2 | 3 | 4) echo "no mesh at {{x}}" >&2; exit 1;;
  5 | 6 | 7) echo "no licence" >&2; exit 1;;
  8 | 9) exit 3;;
  10) exit 4;;
esac
echo f = {{x}}
"""


def test_a_deck_s_failures_are_told_apart_by_their_logs_and_exit_statuses(cli):
    problem = {
        "name": "line",
        "variables": [{"name": "x", "min": 0, "max": 12}],
        "objectives": [{"name": "f"}],
    }
    deck = ["--template", cli.file(SCRIPT, "run.in"), "--exec", "sh run", "--read", "f"]
    cli("solve", cli.file(problem), *deck, "--max-attempts", 1, "--data-dir", "jobs")

    found = json.loads(cli("explain", "line", "--data-dir", "jobs", "--json").stdout)

    causes = [re.sub(r' at \d"', '"', said.partition(". ")[0]) for said in found["failures"]]
    assert causes == [
        '4 evaluations met "the command failed with exit status 1: no mesh"',
        '3 evaluations met "the command failed with exit status 1: no licence"',
        '2 evaluations met "the command failed with exit status 3"',
        '1 evaluation met "the command failed with exit status 4"',
    ]


def test_a_slight_effect_is_not_shown_as_none(cli):
    table = table_of(cli, 800, lambda a, b, c: a + b / 20)
    text = cli("explain", table, "--minimize", "y").stdout
    assert "b  <1%\n" in text and "c   0%\n" in text


def test_a_variable_that_hardly_varied_is_not_said_to_have_no_effect(cli):
    rows = [f"{k},{k * 7 % 5},3,{k if k % 40 == 0 else ''},{k}" for k in range(200)]
    table = cli.file("\n".join(["a,idle,fixed,rare,y", *rows]), "table.csv")
    assert "No effect on y shows for idle.\n" in cli("explain", table, "--minimize", "y").stdout


def test_trying_a_command_that_answers_with_nothing_fails(cli):
    run = cli("try", cli.file(GRID), "--exec", "echo {}", status=1)
    assert run.stderr == "the attempt failed: the answer has no outputs\n"
