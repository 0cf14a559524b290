import json

import pytest

from tests.harness import read_csv

# On the front, cost = 100 + 1000 t and life = 0.001 sqrt(t), for t = (x / 10)^2.
PART = {
    "variables": [
        {"name": "x", "min": 0, "max": 10},
        {"name": "finish", "choices": ["=1+1", "007"]},
        {"name": "waste", "min": 0, "max": 1},
    ],
    "objectives": [
        {"name": "cost", "formula": "100 + 10 * x^2 + waste"},
        {"name": "life", "goal": "maximize", "formula": "x / 10000"},
    ],
    "constraints": [{"name": "room", "formula": "finish == '007' ? x : -x", "min": 0}],
    "search": {"algorithm": "exhaustive"},
}
CHOICES = [
    ([], [5]),
    (["--knee"], [5]),
    (["--weights", "cost=5,life=8"], [8]),  # Case 26: 5 s^2 - 8 s is least at s = 0.8.
    (["--weights", " LIFE = 3 , cost=5"], [3]),
    (["--weights", "5,8"], [8]),
    (["--weights", "life=1"], [10]),
    (["--aspiration", "cost=150,life=0.0003"], [3]),
    (["--aspiration", "cost=600"], [7]),
    (["--where", "cost<=500", "--where", "life > 0.0003"], [4, 5, 6]),
    (["--where", "cost<=500", "--weights", "life=1"], [6]),
    (["--where", "x<=8", "--knee"], [4]),
    (["--where", "finish==1+1"], []),
    (["--where", "finish!=007"], [0]),
    (["--representatives", 3], [0, 6, 10]),
]


def test_every_rule_gives_the_same_over_a_job_and_its_saved_files(cli, server):
    job = cli.submit(server, PART)
    there = ["--server", server.address]
    cli("watch", job, *there, "--out", "front.json", "--history", "all.csv")
    cli("front", job, *there, "--out", "front.csv")
    sources = [
        [job],
        ["front.json"],
        ["front.csv", "--minimize", "cost", "--maximize", "life"],
        ["all.csv", "--problem", "problem.yaml"],
    ]
    front = cli.saved_rows("front.csv")

    for flags, expected in CHOICES:
        for source in sources:
            rows = read_csv(
                cli("pick", *source, *there, *flags, status=0 if expected else 3).stdout
            )
            assert [int(row["x"]) for row in rows] == expected, (source, flags)
            assert all(row in front for row in rows)


def test_a_spreadsheet_needs_no_server_and_gives_json(cli):
    sheet = "Offers\nSupplier;Price;Range\nA;1.000,5;10\nB;1.200;40\nC;1.300;39\nD;3.000;50\n"
    goals = ["--minimize", "price", "--maximize", "range"]

    picked = json.loads(cli("pick", cli.file(sheet, "offers.csv"), *goals, "--json").stdout)

    assert picked["solutions"] == [{"Supplier": "B", "price": 1200, "range": 40}]
    assert "seed" not in picked


def test_rows_that_break_the_problem_s_constraints_are_left_out(cli):
    table = cli.file("Room,Life,note,Cost,X\n-1,9,a,1,1\n0,5,b,5,2\n", "rows.csv")

    picked = cli("pick", table, "--problem", cli.file(PART)).stdout

    assert picked == "x,note,cost,life,room\n2,b,5,5,0\n"


def test_bad_choices_name_their_cause(cli, server):
    table = cli.file("kind,cost,life\na,510,1\nb,900,2\n", "front.csv")
    command = ["pick", table, "--server", server.address]
    assert "--minimize" in cli(*command, status=2).stderr
    command += ["--minimize", "cost", "--maximize", "life"]

    for flags, cause in [
        (["--weights", "cots=1"], "did you mean 'cost'"),
        (["--weights", "cost=-1"], "none can be negative"),
        (["--weights", "0,0"], "at least one must be above 0"),
        (["--weights", "1,2,3"], "a value for each of cost, life"),
        (["--weights", "cost=0,7,life=0,3"], "cannot read '7'"),
        (["--weights", "cost=1,cost=2"], "given twice"),
        (["--aspiration", "cost=nan"], "must be finite"),
        (["--where", "cost"], "in a shell, quote it"),
        (["--where", "cost<1,5"], "is not a number"),
        (["--where", "kind<b"], "take only = and !="),
        (["--representatives", 0], "from 1 to 1000"),
        (["--knee", "--weights", "1,1"], "excludes"),
    ]:
        assert cause in cli(*command, *flags, status=2).stderr
    none = cli(*command, "--where", "cost<=500", status=3)
    assert "cost runs from 510 to 900" in none.stderr


def test_a_bound_that_leaves_nothing_says_what_a_constant_column_holds(cli):
    table = cli.file("coated,ribs,cost\ntrue,4,510\n", "front.csv")
    command = ["pick", table, "--minimize", "cost", "--where"]
    assert "coated is always true" in cli(*command, "coated=false", status=3).stderr
    assert "ribs is always 4" in cli(*command, "ribs>4", status=3).stderr


@pytest.mark.parametrize("command", ["pick", "report", "indicators"])
def test_the_goals_of_a_front_in_json_cannot_be_overridden(cli, command):
    cli("solve", cli.file(PART), "--out", "front.json")
    cli(command, "front.json", "--maximize", "Life", "--minimize", "cost")

    for goals in "cost,life", "cost":
        refusal = cli(command, "front.json", "--minimize", goals, status=2).stderr
        assert "its own goals (minimize cost, maximize life)" in refusal


def test_goals_that_agree_with_a_front_in_json_do_not_reorder_it(cli):
    cli("solve", cli.file(PART), "--out", "front.json")
    goals = ["--maximize", "life", "--minimize", "cost"]

    for command in ["pick", "front.json", "--weights", "1,0"], ["indicators", "front.json"]:
        assert cli(*command, *goals).stdout == cli(*command).stdout


def test_indicators_leave_out_rows_that_break_the_problems_constraints(cli):
    problem = {
        "variables": [{"name": "x", "min": 0, "max": 9}],
        "objectives": [{"name": "f"}, {"name": "g"}],
        "constraints": [{"name": "c", "max": 8}],
    }
    table = cli.file("x,f,g,c\n0,1,2,8\n1,2,1,0\n2,0,0,9\n", "all.csv")
    flags = ["--problem", cli.file(problem), "--reference-point", "3,3", "--json"]

    indicators = json.loads(cli("indicators", table, *flags).stdout)

    assert (indicators["points"], indicators["hypervolume"]) == (2, 3)


@pytest.mark.parametrize("page_size", [0, 7])
def test_a_large_choice_comes_in_pages(api, page_size):
    count = 7000 if page_size == 0 else 20
    content = "note,f,g\n" + "".join(f"{'n' * 700},{i},{-i}\n" for i in range(count))
    file = {"content": content.encode(), "columns": {"objectives": [{"name": "f"}, {"name": "g"}]}}
    values, token = [], ""

    while not values or token:
        page = api.PickSolutions(file=file, page_size=page_size, page_token=token)
        assert page.ByteSize() < 1 << 20 and len(page.solutions) < count
        values += [solution.objectives[0] for solution in page.solutions]
        token = page.next_page_token

    assert values == list(range(count))
