"""`physarum explain`, on functions with known answers, and the feed that the dashboard reads."""

import json
import random

import grpc
import pytest

from tests.e2e.support import GRID, PLATE, PLATE_ANSWER, code_of


def explain(cli, *arguments):
    return json.loads(cli("explain", *arguments, "--json").stdout)


def shares_of(objective):
    return {effect["variable"]: effect["importance"] for effect in objective["effects"]}


def table_of(cli, count, function):
    """Of three variables that are uniform from 0 to 1, and an output y."""
    draw = random.Random(1).random
    designs = [(draw(), draw(), draw()) for _ in range(count)]
    lines = [",".join(map(str, (*design, function(*design)))) for design in designs]
    return cli.file("\n".join(["a,b,c,y", *lines]), "table.csv")


def test_a_job_and_its_saved_histories_tell_the_same_story(cli):
    kept = ["--data-dir", "jobs"]
    solve = ["solve", cli.file(PLATE), *cli.evaluator(PLATE_ANSWER), "--max-evaluations", 200]
    cli(*solve, *kept, "--history", "all.csv", "--details")
    cli("history", "plate", *kept, "--out", "all.json")

    text = cli("explain", "plate", *kept).stdout

    assert "Every solution has metal = copper" in text
    assert "Along the front, fins rises as celsius falls" in text
    assert "celsius is lowest with metal = copper, and highest with metal = steel" in text
    assert "fins is too fine" in text and "Where fins >= 33" in text
    for source in ["plate", *kept], ["all.json"], ["all.csv", "--problem", "problem.yaml"]:
        mass, celsius = explain(cli, *source)["objectives"]
        assert set(shares_of(mass)) == {"fins", "height", "metal", "paint"}
        assert shares_of(mass)["paint"] < 0.01 and shares_of(celsius)["paint"] < 0.01
        assert shares_of(celsius)["fins"] + shares_of(celsius)["metal"] > 0.98
        assert min(mass["r_squared"], celsius["r_squared"]) > 0.9
    bare = explain(cli, "all.csv", "--minimize", "mass,celsius")["objectives"][0]
    assert "seconds" not in shares_of(bare)


@pytest.mark.parametrize(
    ("function", "shares", "sentence"),
    [
        (lambda a, b, c: 2 * a - b, (0.8, 0.2, 0), "y falls as b rises"),
        (lambda a, b, c: (b - 0.5) ** 2, (0, 1, 0), "y is lowest near b = 0."),
        (lambda a, b, c: (a - 0.5) * (c - 0.5), (0.5, 0, 0.5), "mostly together with other"),
    ],
)
def test_shares_are_those_of_the_variance(cli, function, shares, sentence):
    [found] = explain(cli, table_of(cli, 800, function), "--minimize", "y")["objectives"]

    assert shares_of(found) == pytest.approx(dict(zip("abc", shares, strict=True)), abs=0.05)
    assert any(sentence in said for said in found["sentences"])


@pytest.mark.parametrize(("count", "reason"), [(300, "too poorly"), (12, "Too little data")])
def test_it_says_nothing_of_noise_or_of_few_rows(cli, count, reason):
    noise = random.Random(2)
    found = explain(cli, table_of(cli, count, lambda *_: noise.random()), "--minimize", "y")

    [objective] = found["objectives"]
    assert reason in objective["trust"]
    assert objective["effects"] == objective["sentences"] == found["front"] == []


def test_a_table_with_nothing_to_explain_by_is_refused(cli):
    run = cli("explain", cli.file("y\n1\n2\n", "y.csv"), "--minimize", "y", status=2)
    assert "no column of variables" in run.stderr


def test_following_gives_each_result_once_and_again_when_it_changes(api):
    job = api.create(GRID, max_evaluations=30)
    api.finish(job)

    def follow(token):
        rows = []
        while True:
            page = api.ListEvaluations(job_id=job, follow=True, page_token=token, page_size=7)
            rows, token = [*rows, *page.evaluations], page.next_page_token
            if page.caught_up:
                return rows, token

    rows, token = follow("")
    assert sorted(rows, key=lambda row: row.number) == api.history(job)
    assert follow(token) == ([], token)
    api.WithdrawResults(job_id=job, numbers=[3])
    assert [(row.number, row.withdrawn) for row in follow(token)[0]] == [(3, True)]
    bad = code_of(api.ListEvaluations, job_id=job, follow=True, page_token="1+x")
    assert bad == grpc.StatusCode.INVALID_ARGUMENT
