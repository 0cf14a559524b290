"""YAML's own signs never change a formula without a word."""

import json

import grpc
import pytest

VARIABLES = """variables:
  - {name: x, min: 0, max: 5}
  - {name: coated, type: bool}
  - {name: kind, choices: ["a #1", "b: 2", "c, d", e]}
"""
COST = "objectives: [{name: f, formula: x}]\n"

# Each place where a formula can stand, and where the job then keeps it.
PLACES = {
    "block": ("objectives:\n  - name: f\n    formula: @\n", lambda p: p.objectives[0].formula),
    "flow": ("objectives: [{formula: @, name: f}]\n", lambda p: p.objectives[0].formula),
    "block let": (COST + "let:\n  y: @\n", lambda p: p.let["y"]),
    "flow let": (COST + "let: {y: @}\n", lambda p: p.let["y"]),
    "block when": (
        "  - name: z\n    when: @\n    type: bool\n" + COST,
        lambda p: p.variables[3].when,
    ),
    "flow when": ("  - {name: z, type: bool, when: @}\n" + COST, lambda p: p.variables[3].when),
}

FORMULAS = [
    "!coated && x > 3",
    "!coated",
    "!coated + 1",
    "! coated",
    "!!coated",
    "!!coated + x",
    "!(x > 3) - 1",
    "!coated || x > 3",
    "x > 3 && !coated",
    "&x + 1",
    "&& x",
    "*x",
    "* x + 1",
    "| x",
    "|| x",
    "> x",
    "% x",
    "- x",
    "-x * 2 % 3",
    "? x",
    "#x",
    "x + #1",
    "[x] + 1",
    "{x}",
    "coated ? x : 1",
    "coated ? x: 1",
    "coated?x:1",
    "max(x, 2)",
    "max(x,2)",
    'kind == "a #1"',
    'kind == "b: 2"',
    'kind == "c, d"',
    '"e" == kind',
    "'e' != kind && coated",
]


@pytest.mark.parametrize("place", PLACES)
def test_a_bare_formula_is_kept_whole_or_the_error_says_to_quote_it(api, place):
    template, formula_of = PLACES[place]
    kept = 0
    for formula in FORMULAS:
        try:
            job = api.CreateJob(problem_text=VARIABLES + template.replace("@", formula)).job
        except grpc.RpcError as refusal:
            assert refusal.details().startswith("line "), formula
            assert "quote" in refusal.details(), (formula, refusal.details())
        else:
            assert formula_of(api.GetJob(job_id=job.id, include_problem=True).problem) == formula
            kept += 1
    assert kept > 0


def test_a_negation_in_quotes_gives_the_right_front(cli):
    problem = VARIABLES + (
        "objectives: [{name: cost, formula: x - coated}]\n"
        "constraints:\n  - name: bare\n    formula: @\n    equals: 1\n"
    )
    refusal = cli("solve", cli.file(problem.replace("@", "!coated && x > 3")), status=2)
    assert "line 8: constraints[0].formula: YAML takes '!coated' for a tag" in refusal.stderr
    rows = cli.rows("solve", cli.file(problem.replace("@", json.dumps("!coated && x > 3"))))
    assert {(row["x"], row["coated"]) for row in rows} == {("4", "false")}


def test_comments_anchors_and_blocks_that_are_meant_still_work(api):
    text = VARIABLES + (
        "let:\n  a: x + 1  # Never 0 (see above\n  b: &twice 2 * x\n  c: *twice\n"
        "  d: !!str x\n  g: >-\n    !coated\n    && x > 3\n" + COST
    )
    job = api.CreateJob(problem_text=text).job
    let = api.GetJob(job_id=job.id, include_problem=True).problem.let
    assert let == {"a": "x + 1", "b": "2 * x", "c": "2 * x", "d": "x", "g": "!coated && x > 3"}


def test_a_tag_does_not_eat_a_label(api):
    with pytest.raises(grpc.RpcError) as refusal:
        api.CreateJob(problem_text=VARIABLES.replace("e]", "!e]") + COST)
    assert "line 4: variables[2].choices[3]: YAML takes '!e' for a tag" in refusal.value.details()


@pytest.mark.parametrize(
    ("text", "cause"),
    [("```yaml\n" + VARIABLES, "Markdown fence"), ("name:\xa0a\n" + VARIABLES, "no-break space")],
)
def test_text_pasted_from_a_page_is_named(api, text, cause):
    with pytest.raises(grpc.RpcError) as refusal:
        api.CreateJob(problem_text=text + COST)
    assert cause in refusal.value.details()
